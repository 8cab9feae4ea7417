import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSettings } from '../core/settings.js';
import { namesOf } from '../matrix/cells.js';
import { loadMatrix, type Selectors } from '../matrix/definition/load.js';
import { planCells } from '../runtime/plan-cells.js';
import { rememberRun } from '../store/read/latest.js';
import { readRun } from '../store/read/run-reader.js';
import { RunWriter } from '../store/run-writer.js';
import { NO_TESTS } from '../suite/selection/selection.js';
import { cellRecord } from '../testing/cells.js';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { OFFLINE } from '../testing/offline.js';
import { writeRun } from '../testing/runs.js';
import { matrixOfCell } from './plan/find-cell.js';
import { invocationOf, reloadMatrix } from './plan/invocation.js';
import { failuresOf } from './plan/rerun.js';

const isolated = () => readSettings({ ...OFFLINE, PHPMATRIX_CACHE: tempFolder() });
const newRun = (root: string, out?: string) => RunWriter.create(root, out, () => {});

describe('naming one cell', () => {
  const find = async (cwd: string, id: string, selectors: Selectors = {}) => {
    const options = { settings: isolated(), signal: new AbortController().signal };
    const cells = await planCells(await matrixOfCell(id, { ...selectors, cwd }, options), options);
    return cells.map((cell) => `${cell.id} ${namesOf(cell).source.replace(cwd, '.')} ${cell.extensions}`.trim());
  };
  const FILE = 'matrix: { php: [debian:8.2, "git:my-fix"], arch: [amd64, i386] }\nmodes: { low-memory: {} }';

  test.each([
    ['8.2-i386', '8.2-i386 debian:8.2'],
    ['MY-*-i386', 'my-fix-i386 git:my-fix'],
    ['my-fix-aarch64-zts-debug-low-memory', 'my-fix-arm64-debug-zts-low-memory git:my-fix'],
  ])('%s, in or beside the matrix', async (id, found) => {
    expect(await find(tempFolder({ 'phpmatrix.yml': FILE }), id)).toEqual([found]);
  });

  test.each([
    ['8.2-i368', 'there is no cell "8.2-i368"'],
    ['8.3-i386', 'there is no cell'],
    ['*-i386', 'matches 8.2-i386, my-fix-i386'],
  ])('%s is refused', async (id, message) => {
    await expect(find(tempFolder({ 'phpmatrix.yml': FILE }), id)).rejects.toThrow(message);
  });

  test('without a matrix, by the checkout, the last run that had it, or its label', async () => {
    expect(await find(tempFolder(miniaturePhp()), 'local-s390x')).toEqual(['local-s390x .']);
    const cwd = tempFolder();
    expect(await find(cwd, 'pr12-i386')).toEqual(['pr12-i386 pr:12']);
    const writer = await newRun(cwd);
    const { record } = await writeRun(writer, { '8.2-i386': [] });
    await writer.saveRecord({ ...record, invocation: { cwd, php: ['debian:8.2'], arch: ['i386'], ext: ['gmp'] } });
    expect(await find(cwd, '8.2-i386')).toEqual(['8.2-i386 debian:8.2 gmp']);
    expect(await find(cwd, '8.2-amd64-zts')).toEqual(['8.2-amd64-zts debian:8.2 gmp']);
    expect(await find(cwd, '8.2-i386', { php: ['8.2'] })).toEqual(['8.2-i386 8.2']);
  });
});

test('a run without an invocation gives its cells back too', async () => {
  const cwd = tempFolder();
  const cells = { '8.2-i386-zts-jit': ['core', 'gmp', 'json', 'opcache'], '8.2-amd64': ['core', 'gmp', 'json'] };
  const { record } = await writeRun(await newRun(cwd), {});
  const stored = Object.entries(cells).map(([id, extensions]) => ({
    ...cellRecord(id, extensions),
    source: 'debian:8.2',
  }));
  const matrix = await reloadMatrix({ ...record, tests: ['ext/gmp'], cells: stored }, { cwd });
  expect([matrix.tests.values, matrix.extensions]).toEqual([['ext/gmp'], ['gmp']]);
  expect((await planCells(matrix)).map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys(cells)));
});

test('a run does not remember credentials', async () => {
  const matrix = await loadMatrix({ cwd: tempFolder(), php: ['git:https://me:secret@git.invalid/php#master'] });
  expect(invocationOf(matrix, {})?.php).toEqual(['git:https://***@git.invalid/php#master']);
});

test('what is run again is what failed in each cell, and all that an unfinished cell owes', async () => {
  const cwd = tempFolder();
  const result = (test: string, status: 'passed' | 'failed' | 'missing') => ({ test: `${test}.phpt`, status });
  const run = await writeRun(
    await newRun(cwd),
    {
      '8.2-amd64': [result('a', 'passed')],
      '8.2-i386': [result('a', 'passed'), result('b.phpt#shared', 'failed'), result('gone', 'failed')],
      '8.2-s390x': [result('a', 'passed'), result('b', 'missing')],
    },
    { '8.2-s390x': { status: 'running' } },
  );
  const subset = await failuresOf(run, true);
  const planned = await planCells(await loadMatrix({ cwd, php: ['8.2'], arch: ['amd64', 'i386', 's390x'] }));
  const all = { ...NO_TESTS, tests: new Map(['a.phpt', 'b.phpt', 'c.phpt'].map((name) => [name, name])) };
  const warnings: string[] = [];
  expect(
    subset
      ?.cells(planned)
      .map((cell) => [cell.id, ...subset.tests(cell, all, (text) => warnings.push(text)).tests.keys()]),
  ).toEqual([
    ['8.2-i386', 'b.phpt'],
    ['8.2-s390x', 'b.phpt', 'c.phpt'],
  ]);
  expect(warnings).toEqual([expect.stringContaining('8.2-i386 no longer has gone.phpt')]);
  expect(() => subset?.cells(planned.slice(0, 2))).toThrow('the matrix does not have 8.2-s390x');
});

test('the latest run may be one that went elsewhere, for as long as it is there', async () => {
  const [cwd, elsewhere, settings] = [tempFolder(), tempFolder(), isolated()];
  const own = await writeRun(await newRun(cwd), {});
  await new Promise((resolve) => setTimeout(resolve, 2));
  const writer = await newRun(cwd, elsewhere);
  const { record } = await writeRun(writer, {});
  await rememberRun(cwd, writer, settings);
  expect((await readRun(undefined, cwd, settings)).folder).toBe(elsewhere);
  expect((await readRun(record.id, cwd, settings)).folder).toBe(elsewhere);
  writeFileSync(join(elsewhere, 'run.json'), JSON.stringify({ ...record, id: 'of-another-project' }));
  expect((await readRun(undefined, cwd, settings)).folder).toBe(own.folder);
  rmSync(join(elsewhere, 'run.json'));
  expect((await readRun(undefined, cwd, settings)).folder).toBe(own.folder);
});
