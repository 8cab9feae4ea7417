import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { phpmatrix, phpmatrixWith } from '../../testing/cli.js';
import { tempFolder, writeFiles } from '../../testing/folders.js';
import { sampleRun } from '../../testing/sample-run.js';

async function project() {
  const cwd = tempFolder({ 't/a.phpt': '' });
  const lcov = (calls: number) => `SF:ext/date/a.c FN:1,zif_day FNDA:${calls},zif_day DA:1,${calls} end_of_record`;
  const run = await sampleRun(cwd, {
    '8.2-amd64': { results: [{ test: 't/a.phpt', status: 'passed' }], lcov: lcov(1) },
    '8.2-i386': { results: [{ test: 't/a.phpt', status: 'failed', diff: '001+ x\n::error::y' }], lcov: lcov(0) },
  });
  return { cwd, run };
}

test('--cell narrows a report, and one that matches nothing is an error', async () => {
  const { cwd } = await project();
  const { out } = await phpmatrix(cwd, 'report', '--json', '--cell', '*-amd64');
  expect(JSON.parse(out)).toMatchObject({ status: 'passed', cells: [{ id: '8.2-amd64' }] });
  expect(await phpmatrix(cwd, 'report', '--php', '8.3')).toMatchObject({
    code: 2,
    err: expect.stringContaining('Its cells: 8.2-amd64, 8.2-i386'),
  });
});

test('--open writes the page of a run that has none, and gives it to the browser', async () => {
  const { cwd, run } = await project();
  const browser = join(writeFiles(cwd, { 'my browser': '#!/bin/sh\necho "$1" >"$0.txt"\n' }), 'my browser');
  chmodSync(browser, 0o755);
  expect((await phpmatrixWith({ cwd, env: { BROWSER: browser } }, 'report', '--open')).code).toBe(0);
  const page = join(run.folder, 'report/index.html');
  expect([readFileSync(`${browser}.txt`, 'utf8'), existsSync(page)]).toEqual([`${pathToFileURL(page)}\n`, true]);
  const failed = await phpmatrixWith({ cwd, env: { BROWSER: join(cwd, 'none') } }, 'report', '--open');
  expect([failed.code, failed.err]).toEqual([3, expect.stringContaining(`or open ${pathToFileURL(page)} yourself`)]);
});

test("a page never replaces someone else's files", async () => {
  const { cwd } = await project();
  writeFiles(cwd, { 'site/data/mine.txt': '' });
  expect(await phpmatrix(cwd, 'report', '--format', 'html', '-o', 'site')).toMatchObject({
    code: 2,
    err: expect.stringContaining('is not a page of ours'),
  });
  expect(existsSync(join(cwd, 'site/data/mine.txt'))).toBe(true);
});

test('on GitHub Actions a run adds to the job summary, and gives one command for each failure', async () => {
  const { cwd } = await project();
  const summary = join(writeFiles(cwd, { summary: 'earlier\n' }), 'summary');
  const env = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: summary, GITHUB_WORKSPACE: cwd };
  const { out } = await phpmatrixWith({ cwd, env }, 'report');
  expect(out.match(/^\s*::.*/gm)).toEqual([expect.stringMatching(/^::error .*file=t\/a\.phpt,line=1::It fails/)]);
  expect(readFileSync(summary, 'utf8')).toMatch(/^earlier\n\n## ❌ FAILED/);
});

test('untested looks at the chosen cells', async () => {
  const { cwd } = await project();
  const listed = async (...flags: string[]) => JSON.parse((await phpmatrix(cwd, 'untested', '--json', ...flags)).out);
  expect((await listed()).functions).toEqual([]);
  expect((await listed('--cell', '*-i386', '--ext', 'date')).functions).toMatchObject([{ name: 'day', unreached: 1 }]);
  expect(await phpmatrix(cwd, 'untested', '--ext', 'intl')).toMatchObject({
    code: 2,
    err: expect.stringContaining('It has: date'),
  });
});
