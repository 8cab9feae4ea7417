import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { phpmatrix, phpt, resultsOf, run, statusLines } from '../support/cli.js';
import { edit } from '../support/php-source.js';
import { libraryWith } from '../support/projects.js';

const LARGE = 'phpunit/Example/SizesTest::testGibibytes with data set "large"';

test('PHPUnit finds an overflow on i386 alone, and repro blames the integer size', async () => {
  const cwd = libraryWith('');
  const both = ['--arch', 'amd64,i386'];
  const first = await run(cwd, both);
  expect([first.code, ...first.cells.map(({ counts }) => counts)], first.log).toMatchObject([
    ...[1, { passed: 2, skipped: 1, failed: 0 }, { passed: 1, skipped: 1, failed: 1 }],
  ]);
  expect(first.cells[0].compile.configure).not.toContain('--enable-gcov');
  expect((await resultsOf(first, '8.2-i386'))[LARGE]).toMatchObject({ file: 'tests/SizesTest.php' });
  expect(first.out).toContain("+'-1073741824'");

  const repro = await phpmatrix(cwd, ['repro', LARGE, ...both, '--json']);
  expect(JSON.parse(repro.out).tests, repro.err).toMatchObject([{ test: LARGE, cause: { fact: 'intSize', value: 4 } }]);

  edit(cwd, 'src/Sizes.php', '): int\n    {\n        return (int) (', ')\n    {\n        return (');
  const again = await run(cwd, ['--failed']);
  expect([again.code, await statusLines(again, '8.2-i386')], again.log).toEqual([0, [`passed\t${LARGE}`]]);
  const compared = await phpmatrix(cwd, ['compare', first.record.id, again.record.id, '--json']);
  expect(JSON.parse(compared.out).fixed).toMatchObject([{ cell: '8.2-i386', test: LARGE }]);
});

test("Composer installs once, for the cell's PHP, and the tests have no network", async () => {
  const version = (number: string, php: object) => ({
    [`packages/${number}/composer.json`]: JSON.stringify({
      ...{ name: 'example/dep', version: number, require: php, autoload: { files: ['version.php'] } },
    }),
    [`packages/${number}/version.php`]: `<?php const DEP = '${number}';`,
  });
  const composer = {
    require: { 'example/dep': '*' },
    repositories: [{ type: 'path', url: 'packages/*', options: { symlink: false } }, { packagist: false }],
    config: { platform: { php: '8.3.0' } },
    scripts: { 'post-autoload-dump': `@php -r 'file_put_contents("vendor/size", PHP_INT_SIZE);'` },
    description: `Installed at ${Date.now()}`,
  };
  const cwd = libraryWith('dep: { command: php dep.php, tap: stdout }', {
    ...{ ...version('1.0.0', { php: '^8.1' }), ...version('2.0.0', { 'php-64bit': '*' }) },
    ...version('3.0.0', { php: '^8.3' }),
    'composer.json': JSON.stringify(composer),
    'dep.php': `<?php require 'vendor/autoload.php';
      echo "1..1\nok 1 - ", DEP, ' ', file_get_contents('vendor/size'), ' ', implode(array_keys(array_filter(net_get_interfaces(), fn ($one) => $one['up'])));`,
  });
  const result = await run(cwd, ['dep', '--arch', 'amd64,i386']);
  expect(
    [result.code, await statusLines(result, '8.2-amd64'), await statusLines(result, '8.2-i386')],
    result.log,
  ).toEqual([0, ['passed\tdep::2.0.0 8 lo'], ['passed\tdep::1.0.0 4 lo']]);
  expect(existsSync(join(cwd, 'vendor'))).toBe(false);

  edit(cwd, 'composer.json', '"*"', '"^3"');
  const impossible = await run(cwd, ['dep']);
  expect([impossible.code, impossible.out]).toEqual([3, expect.stringMatching(/"composer install" failed.*\^8.3/s)]);
});

test('Redis and memcached answer on loopback', async () => {
  const ask = (name: string, words: string) =>
    `$s = fsockopen(getenv('${name}_HOST'), getenv('${name}_PORT')); fputs($s, "${words}\\r\\n"); echo fgets($s);`;
  const cwd = tempFolder({ 'a.phpt': phpt(ask('REDIS', 'PING') + ask('MEMCACHED', 'version'), '+PONG\nVERSION %s') });
  const result = await run(cwd, ['--php', 'apt:8.4', '--arch', 'i386', '--service', 'redis,memcached', 'a.phpt']);
  expect(result.cells, result.log).toMatchObject([{ counts: { passed: 1 } }]);
});
