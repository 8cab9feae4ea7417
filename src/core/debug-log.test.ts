import { expect, test } from 'vitest';
import { phpmatrixWith } from '../testing/cli.js';
import { tempFolder } from '../testing/folders.js';
import { logStart, maskSecrets, withDebugLog } from './debug-log.js';
import { errorData } from './error.js';

test.each([
  ['git fetch https://me:hunter2@example.org/a', 'git fetch https://***@example.org/a'],
  ['smtp://me:hunter2@example.org', 'smtp://***@example.org'],
  ["psql 'user=a password=hunter2 port=1'", "psql 'user=a password=*** port=1'"],
  ['mysql --password hunter2 test', 'mysql --password *** test'],
  ['login from-the-environment', 'login ***'],
  ['php -d memory_limit=1', 'php -d memory_limit=1'],
])('%s is logged as %s', (text, masked) => {
  expect(maskSecrets(text, [{ NPM_TOKEN: 'from-the-environment', HOME: 'php', A_SECRET: '1' }])).toBe(masked);
});

test('a command cannot add lines of its own to the log', async () => {
  const lines: string[] = [];
  await withDebugLog(
    (line) => lines.push(line),
    {},
    async () => logStart('exec', 'a\n::error::b')('ok'),
  );
  expect(lines).toEqual([
    expect.stringMatching(/^debug +[\d.]+s exec +> a\\x0a::error::b\n$/),
    expect.stringMatching(/< a\\x0a::error::b: ok, \d+ ms\n$/),
  ]);
});

test.each([
  [['--verbose'], {}],
  [[], { PHPMATRIX_DEBUG: '1' }],
])('%j with %j logs commands and requests, without their secrets', async (flags, env) => {
  const plan = (php: string) => phpmatrixWith({ cwd: tempFolder(), env }, 'plan', '--php', php, ...flags);
  const { err } = await plan('git:http://me:hunter2@127.0.0.1:1/php#PHP-8.*');
  expect(err).toMatch(/host +< git .*ls-remote .*http:\/\/\*\*\*@127.0.0.1:1\/php'?: exit code 128, \d+ ms/);
  expect(err).not.toContain('hunter2');
  expect((await plan('>=8.1')).err).toMatch(/http +< GET http:\/\/127.0.0.1:1\/releases.*\d+ ms/);
});

test('without either, nothing is logged', async () => {
  const { err } = await phpmatrixWith({ cwd: tempFolder(), env: { PHPMATRIX_DEBUG: '0' } }, 'plan', '--php', '>=8.1');
  expect(err).not.toContain('debug ');
});

test('an unexpected error says how to get the log', () => {
  expect(errorData(new TypeError('a bug')).hint).toContain('--verbose');
});
