import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { killedAt, phpmatrix, phpt, run, statusLines } from './support/cli.js';
import { ONE_CELL } from './support/projects.js';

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
