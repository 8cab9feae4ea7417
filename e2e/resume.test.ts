import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRun } from '../src/index.js';
import { git, tempFolder, writeFiles } from '../src/testing/folders.js';
import { killedAt, phpmatrix, phpt, run, start, statusLines } from './support/cli.js';
import { realRepository } from './support/php-source.js';
import { ONE_CELL } from './support/projects.js';

test('a run is resumed at its own commit, keeps its finished cell, and refuses another source', async () => {
  const upstream = tempFolder();
  git(upstream, 'clone', '--quiet', '--bare', '--shared', await realRepository(), '.');
  const env = { PHPMATRIX_GIT_URL: upstream };
  const matrix = (php: string) => `matrix: { php: ${php}, arch: [amd64, i386] }\ntests: t`;
  const cwd = tempFolder({
    'phpmatrix.yml': matrix('git:master'),
    't/a.phpt': phpt('if (PHP_INT_SIZE == 4) sleep(9999);', ''),
  });
  const { child, output, ended } = start(cwd, ['run', '--out', 'out'], { env });
  await expect.poll(() => output.err, { timeout: 10 * 60_000 }).toMatch(/master-amd64 +1 passed/);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, out: expect.stringContaining('phpmatrix run --resume out') });
  const [finished] = (await readRun('out', cwd)).record.cells;

  git(
    upstream,
    'update-ref',
    'refs/heads/master',
    git(upstream, 'commit-tree', '-p', 'master', '-m', 'later', 'master^{tree}'),
  );
  writeFiles(cwd, { 'phpmatrix.yml': matrix('debian:8.2'), 't/a.phpt': phpt('', '') });
  expect(await phpmatrix(cwd, ['run', '--resume', 'out'], { env })).toMatchObject({
    code: 2,
    err: expect.stringContaining('master is pinned to'),
  });
  const resumed = await run(writeFiles(cwd, { 'phpmatrix.yml': matrix('git:master') }), ['--resume', 'out'], { env });
  expect([resumed.code, resumed.cells[0], resumed.cells[1].facts.commit], resumed.log).toEqual([
    0,
    finished,
    finished.facts.commit,
  ]);
  expect(resumed.record.coverage.master.lines.found).toBeGreaterThan(finished.coverage.lines.found);
  expect([resumed.record.interrupted, resumed.record.warnings]).toEqual([undefined, []]);
});

test.each([
  ['SIGKILL', 'rename .*/guards/', null],
  ['SIGKILL', 'rename .*/junit.xml', null],
  ['SIGINT', 'rename .*/junit.xml', 130],
  ['SIGTERM', 'rename .*/summary.md', 130],
])('%s at "%s" is no success, and --resume makes the folder whole', async (signal, stage, code) => {
  const cwd = tempFolder({ 'a.phpt': phpt('', '') });
  expect((await phpmatrix(cwd, ['run', ...ONE_CELL, '--no-coverage', '.'], killedAt(stage, signal))).code).toBe(code);
  const resumed = await run(cwd, ['--resume']);
  expect([resumed.code, await statusLines(resumed, '8.2-amd64')], resumed.log).toEqual([0, ['passed\ta.phpt']]);
  expect(['junit.xml', 'report/index.html'].map((name) => existsSync(join(resumed.folder, name)))).toEqual([
    true,
    true,
  ]);
});
