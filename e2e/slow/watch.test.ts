import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCoverage } from '../../src/index.js';
import { git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { cellFile, phpmatrix, phpt, statusLines, watching } from '../support/cli.js';
import { edit, realRepository } from '../support/php-source.js';
import { ONE_CELL, project } from '../support/projects.js';

test('a checkout is compiled and tested again in the same container, with nothing left of the round before', async () => {
  const cwd = tempFolder();
  git(cwd, 'clone', '--quiet', '--shared', await realRepository(), '.');
  const litter = `foreach ([__DIR__ . '/made', '/tmp/made'] as $file) { echo (int) file_exists($file); touch($file); }
    echo (int) unlink('/php/ext/date/tests/002.phpt'), (int) unlink('/php/main/php.h');
    echo file_get_contents(__DIR__ . '/data.txt'); file_put_contents(__DIR__ . '/data.txt', 'spoilt');`;
  writeFiles(cwd, {
    'tests/own/date.phpt': phpt('var_dump(checkdate(1, 1, 40000));', 'bool(false)'),
    'tests/own/litter.phpt': phpt(litter, '0011data'),
    'tests/own/data.txt': 'data',
    'tests/own/host.phpt': phpt('echo gethostname();', 'shown as a failure', '--XFAIL--\nIt names the container.\n'),
  });
  const watch = watching(cwd, ['--arch', 'amd64', 'tests/own']);
  const hostOf = (round) => cellFile(round, 'local-amd64', 'failures/tests/own/host.phpt.out');
  const callsIn = async (round) =>
    (await readCoverage(round, 'local-amd64')).get('ext/date/php_date.c').functions.get('zif_checkdate').count;
  const first = await watch.next();
  const host = hostOf(first);
  expect([first.record.status, await callsIn(first)], watch.output.err).toEqual(['passed', 1]);

  edit(cwd, 'ext/date/php_date.c', 'y > 32767', 'y > no_such_limit');
  expect((await watch.next()).record.cells[0].error.message).toMatch(/no_such_limit/);
  writeFiles(cwd, { 'tests/own/notes.txt': '' });
  expect((await watch.next()).record.status).toBe('incomplete');

  edit(cwd, 'ext/date/php_date.c', 'y > no_such_limit', 'y > 50000');
  const edited = await watch.next();
  expect(edited.record.cells[0].compile).toMatchObject({ how: 'incremental', compiled: 1 });
  expect([await statusLines(edited, 'local-amd64'), await callsIn(edited), hostOf(edited)]).toEqual([
    ['failed\ttests/own/date.phpt', 'passed\ttests/own/litter.phpt', 'xfailed\ttests/own/host.phpt'],
    ...[1, host],
  ]);

  rmSync(join(cwd, 'tests/own/notes.txt'));
  writeFiles(cwd, {
    'tests/own/date.phpt': phpt(
      "var_dump(checkdate(1, 1, 40000), is_file(__DIR__ . '/notes.txt'));",
      'bool(true)\nbool(false)',
    ),
  });
  const last = await watch.next();
  expect([last.record.status, last.record.cells[0].compile.compiled, hostOf(last)]).toEqual(['passed', 0, host]);
  watch.child.kill('SIGINT');
  expect([(await watch.ended).code, readdirSync(join(cwd, '.phpmatrix/runs'))]).toEqual([130, [last.record.id]]);
});

test('an extension is too, and a mistake in the matrix file does not end it', async () => {
  const cwd = project('extension');
  const watch = watching(cwd, [...ONE_CELL, '--no-coverage']);
  expect((await watch.next()).record.status, watch.output.err).toBe('passed');
  writeFiles(cwd, { 'phpmatrix.yml': 'timeuot: 5' });
  await expect.poll(() => watch.output.err, { timeout: 60_000 }).toContain('Did you mean "timeout"');
  rmSync(join(cwd, 'phpmatrix.yml'));
  edit(cwd, 'demo.c', 'RETURN_LONG(42);', 'RETURN_LONG(43);');
  const edited = await watch.next();
  expect(edited.record.cells).toMatchObject([{ status: 'failed', compile: { how: 'incremental', compiled: 1 } }]);
  expect(cellFile(edited, '8.2-amd64', 'failures/tests/answer.phpt.out')).toContain('43');
});

test('with nothing on disk, there is nothing to watch', async () => {
  const { code, err } = await phpmatrix(tempFolder(), ['run', '--watch', ...ONE_CELL, 'ext/date']);
  expect([code, err]).toEqual([2, expect.stringContaining('nothing on disk to watch')]);
});
