// The main job on PHP trees that the repository cannot hold. scripts/sweep.sh passes their folders.

import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { readResults } from '../../src/index.js';
import { git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { byHand } from '../bench/by-hand.js';
import { CASES, phpmatrix, phpt, run, statusLines, watching } from '../support/cli.js';
import { edit } from '../support/php-source.js';
import { project } from '../support/projects.js';

const TREES = (process.env.SWEEP_TREES ?? '').split(':').filter(Boolean);
const isCmake = (tree: string) => existsSync(join(tree, 'CMakeLists.txt'));
const AMD64 = ['--arch', 'amd64'];

/** A clone, so that nothing is written to the tree itself. */
function checkoutOf(tree: string): string {
  const root = tempFolder();
  git(root, 'clone', '--quiet', '--shared', tree, '.');
  return root;
}

async function json(cwd: string, ...args: string[]) {
  const { out, err } = await phpmatrix(cwd, [...args, '--json']);
  expect(out, err).not.toBe('');
  return JSON.parse(out);
}

describe.each(TREES.filter((tree) => !isCmake(tree)))('%s', (tree) => {
  test('a folder runs on amd64 and i386, with coverage and the page', async () => {
    const result = await run(checkoutOf(tree), ['--arch', 'amd64,i386', 'ext/json']);
    expect(result.code, result.log).toBe(0);
    for (const { counts, coverage } of result.cells) {
      expect(counts.passed).toBeGreaterThan(50);
      expect(coverage.lines.hit).toBeGreaterThan(1000);
    }
    expect(result.record.warnings).toEqual([]);
    expect(readdirSync(join(result.folder, 'report'))).toContain('index.html');
  });

  test.each(['amd64', 'i386'])('ext/date has the statuses of a build made by hand, on %s', async (arch) => {
    const result = await run(checkoutOf(tree), ['--arch', arch, 'ext/date']);
    const hand = await byHand(arch, tree, 'HEAD');
    onTestFinished(hand.remove);
    hand.configure();
    hand.make();
    hand.test('ext/date');
    expect(await statusLines(result, `local-${arch}`), result.log).toEqual(hand.statuses());
  });

  test("naming an extension's folder runs its tests", async () => {
    const result = await run(checkoutOf(tree), [...AMD64, 'ext/bcmath']);
    expect(result.code, result.log).toBe(0);
    expect(result.cells[0].counts.passed).toBeGreaterThan(30);
  });

  test.each([
    ['opcache and the JIT', [...AMD64, '--mode', 'opcache,jit', 'ext/json']],
    ['asan', [...AMD64, '--build', 'asan', 'ext/json']],
    ['msan', [...AMD64, '--job', 'MSAN', '--service', '', 'ext/json']],
    ['valgrind', [...AMD64, '--mode', 'valgrind', 'ext/json/tests/00*']],
    ['s390x', ['--arch', 's390x', 'ext/json']],
  ])('tests pass under %s', async (_, args) => {
    const result = await run(checkoutOf(tree), args);
    expect(result.code, result.log).toBe(0);
    for (const { counts } of result.cells) expect(counts.passed).toBeGreaterThan(5);
  });

  test('--watch compiles an edit, and its test then fails', async () => {
    const cwd = checkoutOf(tree);
    const watch = watching(cwd, [...AMD64, 'ext/date/tests/checkdate_basic1.phpt']);
    expect((await watch.next()).record.status).toBe('passed');
    edit(cwd, 'ext/date/php_date.c', 'y > 32767', 'y > 1');
    expect((await watch.next()).record.cells).toMatchObject([{ status: 'failed', compile: { compiled: 1 } }]);
  });

  test('repro, skips, untested and scaffold explain a run', async () => {
    const cwd = checkoutOf(tree);
    const own = tempFolder({ 'calls.phpt': phpt('$text = "ab"; echo strpos($text, "b");', '1') });
    for (const name of ['year2038', 'needless_guard'])
      cpSync(join(CASES, `platform/${name}.phpt`), join(own, `${name}.phpt`));
    const repro = await json(cwd, 'repro', join(own, 'year2038.phpt'));
    expect(repro.tests).toMatchObject([{ cause: { fact: 'intSize', value: 4 }, guard: expect.any(String) }]);

    await run(cwd, [own]);
    expect((await json(cwd, 'skips', '--verify')).needless).toMatchObject([{ cells: ['local-i386'] }]);
    const untested = (await json(cwd, 'untested')).functions.map(({ name }) => name);
    expect(untested).toContain('stripos');
    expect(untested).not.toContain('strpos');

    const scaffolded = await json(cwd, 'scaffold', 'str_contains', '--out', 'new');
    expect(scaffolded.reach.calls).toBeGreaterThan(0);
    expect(scaffolded.written.flatMap(({ cells }) => Object.values(cells))).not.toContain('failed');
  });

  test('an extension builds against it', async () => {
    const result = await run(project('extension'), ['--php', tree, '--arch', 'amd64,i386']);
    const passing = { counts: { passed: 1 }, coverage: { functions: { hit: 2 } } };
    expect(result.cells, result.log).toMatchObject([passing, passing]);
  });

  // A tree that was committed in one piece has no such commit.
  const [bump, before] = git(tree, 'log', '--first-parent', '--format=%H', '-2', 'main/php_version.h').split('\n');
  test.skipIf(!before)('bisect finds the commit that gave it its version', async () => {
    const cwd = checkoutOf(tree);
    const [, version] = /PHP_VERSION "(.*)"/.exec(git(cwd, 'show', `${bump}~:main/php_version.h`));
    const [later = bump] = git(cwd, 'rev-list', '--first-parent', '--reverse', `${bump}..HEAD`)
      .split('\n')
      .filter(Boolean);
    const own = join(tempFolder({ 'a.phpt': phpt('echo PHP_VERSION;', version) }), 'a.phpt');
    const found = await json(cwd, 'bisect', own, '--cell', 'local-amd64', '--good', `${bump}~`, '--bad', later);
    expect(git(cwd, 'show', `${found.firstBad.commit}:main/php_version.h`)).not.toContain(`"${version}"`);
    expect(git(cwd, 'show', `${found.firstBad.commit}~:main/php_version.h`)).toContain(`"${version}"`);
  });

  test('the whole suite has a result for every test, and few failures to explain', async () => {
    const cell = [...AMD64, '--build', 'debug-zts', '--ext', 'common', '--service', 'mysql,postgres'];
    const result = await run(checkoutOf(tree), cell);
    expect(result.record.status, result.log).not.toBe('incomplete');
    const failed = (await readResults(result, result.cells[0].id)).filter(({ status }) => status === 'failed');
    console.log(failed.map(({ test: name }) => name).join('\n'));
    expect(failed.length).toBeLessThan(result.cells[0].counts.passed / 200);
  });
});

test.each(TREES.filter(isCmake))('the CMake recipe in the docs builds %s, with coverage', async (tree) => {
  const manual = readFileSync(packageFile('docs/matrix.md'), 'utf8');
  const [, recipe] = /```yaml\n(builds:\n {2}cmake:.*?)```/s.exec(manual);
  const cwd = writeFiles(tempFolder(), { 'phpmatrix.yml': recipe });
  const result = await run(cwd, ['--php', tree, '--arch', 'amd64,i386', '--build', 'cmake', 'ext/bcmath']);
  expect(result.code, result.log).toBe(0);
  expect(result.cells.map(({ facts }) => facts.intSize)).toEqual([8, 4]);
  for (const { counts, coverage } of result.cells) {
    expect(counts.passed).toBeGreaterThan(30);
    expect(coverage.lines.hit).toBeGreaterThan(1000);
  }
});
