// The JSON of the commands that need an engine has every field that the first release gave it.

import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyOfRelease, fieldsOf, released } from '../../src/testing/release.js';
import { phpmatrix, run } from '../support/cli.js';
import { project } from '../support/projects.js';

/** The project that the release ran on, with its run and history. */
function releasedProject(): string {
  const cwd = project('extension', { 'phpmatrix.yml': 'matrix: { php: debian:8.2, arch: [amd64, i386] }' });
  cpSync(copyOfRelease(), cwd, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !path.endsWith('matrices'),
  });
  execFileSync('tar', ['-xzf', 'run/sources/8.2/tests.tar.gz'], { cwd });
  return cwd;
}

function lostFields(command: string, out: string): string[] {
  const now = fieldsOf(JSON.parse(out));
  return fieldsOf(JSON.parse(released(`said/${command}.json`))).filter((field) => !now.includes(field));
}

test.each([
  ['repro', ['tests/wide.phpt']],
  ['eval', ['echo PHP_INT_SIZE;']],
  ['doctor', []],
])('%s', async (command, args) => {
  const { out, err } = await phpmatrix(releasedProject(), [command, ...args, '--json']);
  expect(lostFields(command, out), err).toEqual([]);
});

test("run, whose failures are of the same kinds as in the release's run", async () => {
  const cwd = releasedProject();
  const { out, log } = await run(cwd, ['--timeout', '1', '--json']);
  expect(lostFields('run', out), log).toEqual([]);
  const compared = await phpmatrix(cwd, ['compare', 'run', JSON.parse(out).folder, '--json']);
  expect(JSON.parse(compared.out)).toMatchObject({ newFailures: [], stillFailing: { length: 5 } });
});

test("nightly, going on from the release's first night", async () => {
  const cwd = releasedProject();
  const { id } = JSON.parse(released('said/nightly.json'));
  for (const path of [`history/nights/${id}.json`, 'tests/crashes.phpt', 'tests/hangs.phpt']) rmSync(join(cwd, path));
  const { out, err } = await phpmatrix(cwd, ['nightly', '--out', 'history', '--json']);
  expect(lostFields('nightly', out), err).toEqual([]);
  expect(JSON.parse(out).regressions).toMatchObject([{ test: 'tests/wide.phpt', cells: ['8.2-i386'] }]);
});
