import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readCoverage } from '../../src/index.js';
import { tempFolder, writeFiles } from '../../src/testing/folders.js';
import { playAction } from '../support/action.js';
import { expectedLines, phpmatrix, phpt, resultsOf, run, statusLines } from '../support/cli.js';
import { settings } from '../support/engine.js';
import { edit } from '../support/php-source.js';
import { ONE_CELL, project, realApcu } from '../support/projects.js';

test('APCu needs no matrix file, and has the statuses of "make test"', async () => {
  const cwd = await realApcu();
  const before = readdirSync(cwd);
  const result = await run(cwd, ['--php', 'debian:8.2', '--arch', 'amd64,i386']);
  expect(result.code, result.log).toBe(0);
  for (const { id } of result.cells) {
    expect(await statusLines(result, id)).toEqual(expectedLines('apcu'));
    const coverage = await readCoverage(result, id);
    expect([...coverage.keys()].filter((path) => !before.includes(path))).toEqual([]);
    expect(coverage.get('php_apc.c').functions.get('zif_apcu_fetch').count).toBeGreaterThan(0);
  }
  expect(result.cells.map(({ facts }) => facts.intSize)).toEqual([8, 4]);
  expect(readdirSync(cwd).filter((name) => !before.includes(name))).toEqual(['.phpmatrix']);
});

test('an edit recompiles the extension alone, and one that cannot load is an error', async () => {
  const cwd = project('extension');
  const first = await run(cwd, ONE_CELL);
  expect([first.code, first.cells[0].coverage.functions], first.log).toMatchObject([0, { hit: 2, found: 3 }]);
  expect((await phpmatrix(cwd, ['untested'])).out).toMatch(/demo_unused\(\)/);

  const fresh = `RETURN_LONG(${Date.now()});`;
  edit(cwd, 'demo.c', 'RETURN_LONG(42);', fresh);
  const edited = await run(cwd, ONE_CELL);
  expect([edited.code, edited.cells[0].compile.parts], edited.log).toMatchObject([
    1,
    [
      { name: 'php', how: 'cached' },
      { name: 'demo', how: 'incremental', compiled: 1 },
    ],
  ]);

  edit(cwd, 'demo.c', fresh, 'extern zend_long nowhere; RETURN_LONG(nowhere);');
  const unloadable = await run(cwd, ONE_CELL);
  expect([unloadable.code, unloadable.cells[0].counts.skipped], unloadable.log).toEqual([3, 0]);
  expect(unloadable.out).toMatch(/PHP cannot load demo.*undefined symbol: nowhere/s);

  edit(cwd, 'demo.c', 'extern zend_long', 'no_such_type');
  const broken = await run(cwd, ONE_CELL);
  expect([broken.code, broken.out]).toEqual([3, expect.stringMatching(/ demo.c:8:\d+: error/)]);
});

test('an extension that is needed is loaded too, and is left out of the coverage', async () => {
  const cwd = project('extension');
  const other = project('extension');
  for (const file of ['config.m4', 'demo.c']) {
    const text = readFileSync(join(cwd, file), 'utf8').replaceAll('demo', 'other').replaceAll('DEMO', 'OTHER');
    writeFiles(other, { [file.replace('demo', 'other')]: text });
  }
  writeFiles(cwd, {
    'phpmatrix.yml': `extension: { needs: ${other} }`,
    'tests/both.phpt': phpt('echo other_answer() + demo_answer();', '84'),
  });
  const result = await run(cwd, ONE_CELL);
  expect([result.code, Object.keys(await resultsOf(result, '8.2-amd64')).sort()], result.log).toEqual([
    0,
    ['tests/answer.phpt', 'tests/both.phpt'],
  ]);
  expect([...(await readCoverage(result, '8.2-amd64')).keys()]).toEqual(['demo.c']);
  const shell = await phpmatrix(cwd, ['shell', '8.2-amd64', ...ONE_CELL, '--', 'php', '-r', 'echo demo_answer();']);
  expect([shell.code, shell.out], shell.err).toEqual([0, '42']);
});

test('the action fails with the tests, annotates them, and runs nothing from its arguments', async () => {
  const cwd = project('extension', { 'tests/a b.phpt': phpt('echo 1;', '2') });
  const play = (args: string) =>
    playAction(cwd, { php: 'debian:8.2', arch: 'amd64', cache: 'false', args }, '', {
      PHPMATRIX_CACHE: settings.cacheDir,
    });
  const failed = await play('"tests/a b.phpt"\n--no-coverage');
  expect([failed.code, failed.summary], failed.log).toEqual([1, expect.stringContaining('a b.phpt')]);
  expect(failed.log).toMatch(/^::error .*,file=tests\/a b.phpt,/m);
  expect(readdirSync(failed.folder)).toContain('junit.xml');

  const awkward = await play('tests/answer.phpt $(touch x) "open');
  expect([awkward.code, awkward.summary, readdirSync(cwd).includes('x')]).toEqual([1, '', false]);
});

test('a library that configure asks for is found, and a bundled one is left out of the coverage', async () => {
  const cwd = project('extension', { 'sum/LICENSE': '', 'sum/sum.c': 'int sum(int a) { return a; }\n' });
  const check = 'AC_CHECK_HEADER([yaml.h], [], [AC_MSG_ERROR([Please install libyaml])])\n';
  writeFiles(cwd, {
    'config.m4': check + readFileSync(join(cwd, 'config.m4'), 'utf8').replace('demo.c', 'demo.c sum/sum.c'),
  });
  const result = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64']);
  expect(result.record, result.log).toMatchObject({
    status: 'passed',
    warnings: [expect.stringContaining('packages: [libyaml-dev]')],
  });
  expect([...(await readCoverage(result, '8.4-amd64')).keys()]).toEqual(['demo.c']);

  edit(
    cwd,
    'config.m4',
    '[yaml.h], [], [AC_MSG_ERROR([Please install libyaml',
    '[nonesuch.h], [], [AC_MSG_ERROR([Please install libnonesuch',
  );
  const lacking = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64']);
  expect(lacking).toMatchObject({
    code: 3,
    out: expect.stringMatching(/libnonesuch-dev.*did not help.*packages: \[/s),
  });
});

test("an outside extension comes from the origin's packages, or at its pinned version from PECL, once", async () => {
  const other = project('extension');
  const archive = execFileSync('tar', ['-cz', '-C', dirname(other), basename(other)]);
  const asked = [];
  const site = createServer((request, response) => response.end(asked.push(request.url) && archive));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void site.close());
  const env = { PHPMATRIX_PECL_URL: `http://127.0.0.1:${site.address().port}` };
  const cwd = tempFolder({
    'composer.json': '{ "require": { "ext-igbinary": "*" } }',
    'phpmatrix.yml': 'suites: { own: { phpt: tests, needs: demo@1.2.3 } }',
    'tests/a.phpt': phpt('echo igbinary_unserialize(igbinary_serialize(demo_answer()));', '42'),
  });
  for (const _ of [1, 2]) {
    const { cells, log } = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64'], { env });
    expect(cells, log).toMatchObject([
      { counts: { passed: 1 }, compile: { parts: [{}, { release: 'demo-1.2.3.tgz' }] } },
    ]);
  }
  expect(asked).toEqual(['/get/demo-1.2.3.tgz']);
});

test('a library is tested with and without its optional extension', async () => {
  const cwd = project('tally', {
    'src/a.php': '<?php',
    'phpunit.xml':
      '<phpunit><testsuites><testsuite name="a"><directory>tests</directory></testsuite></testsuites></phpunit>',
    'tests/HasTest.php': `<?php class HasTest extends PHPUnit\\Framework\\TestCase {
      function testIt() { self::assertTrue(extension_loaded('tally')); } }`,
  });
  const result = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64']);
  expect(await resultsOf(result, '8.4-amd64'), result.log).toMatchObject({
    'phpunit/HasTest::testIt': { status: 'passed' },
    'phpunit-without-tally/HasTest::testIt': { status: 'failed' },
  });
});
