import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { phpt, run } from './support/cli.js';
import { toolchains } from './support/engine.js';

/** Greets whoever connects, and exits when told to. */
const SERVER = `perl -MIO::Socket::INET -e '
  $server = IO::Socket::INET->new(LocalAddr => "127.0.0.1:7000", Listen => 5);
  while ($client = $server->accept) { print $client "$ENV{GREETING}\n"; die "told to stop" if <$client> =~ /stop/ }'`;

async function runWith(changes: object, word = 'bye') {
  const service = {
    image: await toolchains.base(),
    command: `sleep 1; ${SERVER}`,
    env: { GREETING: 'a $b' },
    ready: "bash -c 'echo >/dev/tcp/127.0.0.1/7000'",
    testEnv: { PORT: 7000 },
    ...changes,
  };
  const cwd = tempFolder({
    'phpmatrix.yml': JSON.stringify({ matrix: { php: 'debian:8.2', arch: 'amd64' }, services: { greeter: service } }),
    'a.phpt': phpt(`$s = fsockopen('127.0.0.1', getenv('PORT')); echo fgets($s); fputs($s, "${word}\\n");`, 'a $b'),
  });
  return run(cwd, ['--no-coverage', 'a.phpt']);
}

test("a user's service is waited for, and the tests reach it on loopback", async () => {
  const result = await runWith({});
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', counts: { passed: 1 } }]);
});

test('a service that stops during the tests makes the cell an error, though they passed', async () => {
  const result = await runWith({}, 'stop');
  expect([result.code, result.cells[0].counts.passed]).toEqual([3, 1]);
  expect(result.out).toMatch(/the service greeter exited with code \d+ while it was in use.*told to stop/s);
});

test('a service that cannot start shows why, and no test runs', async () => {
  const result = await runWith({ command: 'echo no licence key; exit 4' });
  expect([result.code, result.cells[0].counts.missing]).toEqual([3, 1]);
  expect(result.out).toMatch(/the service greeter exited with code 4 before it was ready.*no licence key/s);
});
