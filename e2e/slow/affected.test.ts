import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCoverage, readRun } from '../../src/index.js';
import { git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { phpmatrix, phpt, run, statusLines } from '../support/cli.js';
import { edit, realRepository } from '../support/php-source.js';

const ARGS = ['--arch', 'amd64', 'ext/json/tests/00*', 'ext/date/tests/checkdate*', 'tests/own'];

test("in php-src, the shards' record serves another machine, and counts a test's children", async () => {
  const cwd = tempFolder();
  git(cwd, 'clone', '--quiet', '--shared', await realRepository(), '.');
  writeFiles(cwd, {
    'tests/own/child.phpt': phpt(`passthru(PHP_BINARY . ' -n -r "echo (int) checkdate(1, 1, 32767);"');`, '1'),
    'tests/own/killed.phpt': phpt(`proc_terminate(proc_open([PHP_BINARY, '-n', '-r', 'sleep(9);'], [], $pipes));`, ''),
  });
  const own = { env: { PHPMATRIX_CACHE: tempFolder() } };
  for (const part of [1, 2])
    await phpmatrix(cwd, ['run', ...ARGS, '--per-test', '--shard', `${part}/2`, '--out', `.phpmatrix/${part}`], own);
  const merged = join(cwd, '.phpmatrix/all');
  expect(await phpmatrix(cwd, ['merge', '.phpmatrix/1', '.phpmatrix/2', '-o', merged], own)).toMatchObject({ code: 0 });
  const other = { env: { PHPMATRIX_CACHE: tempFolder() } };
  const plain = await run(cwd, [...ARGS, '--affected'], other);
  expect(plain.out).toContain('there is no record');
  const lines = async (one) => (await readCoverage(one, 'local-amd64')).get('ext/json/json_encoder.c').lines;
  expect(await lines(await readRun(merged))).toEqual(await lines(plain));

  expect((await phpmatrix(cwd, ['cache', 'load', merged], other)).out).toContain('record of 1 cell');
  edit(cwd, 'ext/date/php_date.c', 'y > 32767', 'y > 32766');
  const result = await run(cwd, [...ARGS, '--no-coverage', '--affected'], other);
  expect(await statusLines(result, 'local-amd64'), result.log).toEqual([
    'failed\text/date/tests/checkdate_basic1.phpt',
    'failed\ttests/own/child.phpt',
    'passed\ttests/own/killed.phpt',
  ]);

  // A checkout's run-tests.php has an expanded $Id$, and here a test gets other line ends. Neither is a change.
  git(cwd, 'config', 'core.autocrlf', 'true');
  rmSync(join(cwd, 'ext/json/tests/bug62369.phpt'));
  git(cwd, 'checkout', 'ext/json/tests/bug62369.phpt');
  const since = await run(cwd, [...ARGS, '--no-coverage', '--affected', 'HEAD'], other);
  expect(since.cells[0].affected.reasons.flatMap(({ path }) => path ?? []).sort()).toEqual([
    'ext/date/php_date.c',
    'tests/own/child.phpt',
    'tests/own/killed.phpt',
  ]);
});
