// What earlier versions wrote. These folders are never written again, and every later version must open them.

import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../core/files/package-files.js';
import { EXPORT_FORMATS } from '../report/export/formats.js';
import { phpmatrix } from '../testing/cli.js';
import { tempFolder } from '../testing/folders.js';
import { cellWith, sampleNight } from '../testing/sample-night.js';
import { History } from './history/history.js';

function stored(): string {
  const cwd = tempFolder();
  cpSync(packageFile('e2e/fixtures/stored'), cwd, { recursive: true, verbatimSymlinks: true });
  return cwd;
}

test('a finished run of format 1 opens in every command and format', async () => {
  const cwd = stored();
  const run = 'history-1/latest';
  const said = async (...args: string[]) => {
    const { code, out, err } = await phpmatrix(cwd, ...args);
    expect(code, err).toBeLessThan(2);
    return out;
  };
  expect(await said('report', run)).toMatch(/^FAILED: 1 test failed in 1 of 2 cells.*001\+ 4.*60\.0% of lines/s);
  for (const format of EXPORT_FORMATS)
    expect(await said('report', run, '--format', format), format).toMatch(/wide\.phpt|demo\.c/);
  await said('report', run, '--format', 'html', '-o', 'page');
  expect(readdirSync(join(cwd, 'page/data'))).toContain('coverage-0.js');
  expect(await said('untested', run)).toContain('demo_unused()');
  expect(JSON.parse(await said('compare', run, run, '--json'))).toMatchObject({
    newFailures: [],
    stillFailing: [{ cell: '8.2-i386' }],
  });
  expect(JSON.parse(await said('merge', run, '--json')).cells.map(({ counts }) => counts.passed)).toEqual([2, 1]);
});

test('an interrupted run of format 1 opens, and is not green', async () => {
  const { out } = await phpmatrix(stored(), 'report', 'interrupted-1', '--json');
  expect(JSON.parse(out)).toMatchObject({ status: 'incomplete', cells: Array(2).fill({ counts: { missing: 3 } }) });
});

test('a history of format 1 opens whole, and takes another night', async () => {
  const folder = join(stored(), 'history-1');
  const history = await History.open(folder, 14, expect.fail);
  expect([history.nights.map(({ status }) => status), (await history.lastResults()).size]).toEqual([
    ['passed', 'failed'],
    2,
  ]);
  const { history: next, warnings } = await sampleNight(folder, { '8.2-i386': cellWith('passed') });
  expect([next.nights.length, warnings, existsSync(join(folder, 'site/index.html'))]).toEqual([3, [], true]);
});
