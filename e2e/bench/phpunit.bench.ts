// A large PHPUnit suite against plain phpunit, for docs/performance.md. BENCH_PROJECT names a folder in place of ours.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeCounts, totalCount } from '../../src/results/test-status.js';
import { tempFolder } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';
import { engine } from '../support/engine.js';
import { measure } from './measure.js';

/** 20,000 cases of about 2 ms each. */
function madeUp(): string {
  const method = (at: number) => `#[PHPUnit\\Framework\\Attributes\\DataProvider('sets')]
    function testCase${at}($n) { for ($i = 0, $text = "$n"; $i < 12000; $i++) $text = md5($text); self::assertSame(32, strlen($text)); }`;
  const body = `static function sets() { return array_map(fn ($n) => [$n], range(1, 50)); } ${Array.from({ length: 10 }, (_, at) => method(at)).join('\n')}`;
  const classes = Array.from({ length: 40 }, (_, at) => [
    `tests/C${at}Test.php`,
    `<?php class C${at}Test extends PHPUnit\\Framework\\TestCase { ${body} }`,
  ]);
  return tempFolder({
    ...Object.fromEntries(classes),
    'phpunit.xml':
      '<phpunit><testsuites><testsuite name="a"><directory>tests</directory></testsuite></testsuites></phpunit>',
  });
}

test('a large suite', async () => {
  const cwd = process.env.BENCH_PROJECT ?? madeUp();
  const variables = (process.env.BENCH_VARIABLES ?? '').split(' ').filter(Boolean);
  const matrix = (parallel: boolean) =>
    JSON.stringify({
      matrix: { php: 'apt:8.4', arch: 'amd64' },
      suites: { phpunit: { parallel, passEnv: variables } },
    });
  const files = tempFolder({ 'serial.yml': matrix(false), 'parallel.yml': matrix(true) });
  const ours = async (name: string, ...args: string[]) => run(cwd, ['-f', join(files, name), '--no-coverage', ...args]);
  const { cells } = await ours('parallel.yml');
  console.log(describeCounts(cells[0].counts));
  const place = [
    '--user=0',
    '--volume',
    `${cwd}:/project:ro`,
    '--workdir=/project',
    ...variables.map((name) => `--env=${name}`),
  ];
  const words = [
    'php',
    '-d',
    'memory_limit=-1',
    '-d',
    'pcov.enabled=0',
    '/usr/bin/phpunit',
    '--do-not-cache-result',
    '--cache-directory=/tmp/cache',
  ];
  const env = { ...process.env, DOCKER_HOST: engine.info.address };
  const hand = await measure('phpunit', 1, async () => {
    const { stdout } = spawnSync('docker', ['run', '--rm', ...place, cells[0].compile.image, ...words], {
      env,
      encoding: 'utf8',
    });
    expect(stdout).toMatch(new RegExp(`(Tests: |OK \\()${totalCount(cells[0].counts)}\\b`));
  });
  const timed = (name: string) =>
    measure(name, 1, async () => expect((await ours(name)).cells[0].counts).toEqual(cells[0].counts));
  const [serial, parallel] = [await timed('serial.yml'), await timed('parallel.yml')];
  console.log(
    `${(serial / hand).toFixed(2)} times as long on one core, and ${(hand / parallel).toFixed(2)} times as fast on all`,
  );
});
