import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findPlatform } from '../src/platform/platforms.js';
import { tempFolder, writeFiles } from '../src/testing/folders.js';
import { CASES, phpmatrix, phpt, resultsOf, run } from './support/cli.js';
import { engine, signal, toolchains } from './support/engine.js';
import { ONE_CELL } from './support/projects.js';

const BOTH = ['--php', 'debian:8.2', '--arch', 'amd64,i386'];

test('cells of any architecture offer the same users, programs and data files', async () => {
  const list = `cat /etc/passwd /etc/group; find /etc /usr/bin /usr/sbin /usr/share /usr/lib/locale ! -type d`;
  // The compilers and their papers, the loader's own settings, and package lists.
  const ofToolchain = /-linux-gnu|^\/usr\/share\/(doc|man|lintian|gcc|gdb)\/|^\/etc\/ld\.so/;
  const [own, foreign] = await Promise.all(
    ['amd64', 'i386'].map(async (arch) => {
      const image = await toolchains.forPlatform(findPlatform(arch), []);
      const output = await engine.withContainer({ image, user: 'root' }, signal, (one) => one.run(['sh', '-c', list]));
      return output.split('\n').filter((line) => !ofToolchain.test(line));
    }),
  );
  expect(own).toContain('/usr/share/zoneinfo/Europe/Lisbon');
  expect(foreign.toSorted()).toEqual(own.toSorted());
});

test('time zones and locales are there, and large files are a cause of their own', async () => {
  const large = "exec('truncate -s 3G /tmp/large'); var_dump(filesize('/tmp/large') > 0);";
  const cwd = tempFolder({ 'large.phpt': phpt(large, 'bool(true)') });
  cpSync(join(CASES, 'system'), cwd, { recursive: true });
  const { out, err } = await phpmatrix(cwd, ['repro', ...BOTH, '--repeat', '1', '--json', '.']);
  const passing = { '8.2-amd64': 'passed', '8.2-i386': 'passed' };
  expect(JSON.parse(out).tests, err).toMatchObject([
    { test: 'decimal_comma.phpt', cells: passing },
    { test: 'large.phpt', cause: { fact: 'largeFiles', value: false }, noGuard: expect.any(String) },
    { test: 'zone_files.phpt', cells: passing },
  ]);
});

test('a crash, a report or a missing file is named, whatever the status', async () => {
  const leak = "echo 'ok', \"\\n=== Total 1 memory \", 'leaks detected ===';";
  const cwd = tempFolder({
    'lib/shared.inc': '',
    't/outside.phpt': phpt("require __DIR__ . '/../lib/shared.inc';", ''),
    't/swallowed.phpt': phpt(leak, 'ok%A'),
    't/undefined.phpt': phpt("echo 'a.c:1:2: runtime ', 'error: overflow';", '%A'),
    't/xslt.phpt': phpt("echo 'transformToDoc(): runtime ', 'error: file';", '%A'),
    't/meant.phpt': phpt(leak, 'ok\n=== Total 1 memory leaks detected ==='),
    't/expected.phpt': phpt("shell_exec('kill -SEGV ' . getmypid());", 'no', '--XFAIL--\nlater\n'),
  });
  for (const name of ['clean_prints', 'guard_crashes_after_skip'])
    cpSync(join(CASES, `faults/${name}.phpt`), join(cwd, `t/${name}.phpt`));
  const result = await run(cwd, [...ONE_CELL, '--no-coverage', 't']);
  expect(await resultsOf(result, '8.2-amd64'), result.log).toMatchObject({
    't/clean_prints.phpt': { status: 'borked', reason: 'invalid output from CLEAN: from the clean-up' },
    't/guard_crashes_after_skip.phpt': { status: 'skipped', reason: 'not here; then PHP crashed with SIGSEGV' },
    't/swallowed.phpt': { status: 'failed', reason: 'leaked memory' },
    't/undefined.phpt': { status: 'failed', reason: 'a sanitizer reported an error' },
    't/xslt.phpt': { status: 'passed' },
    't/meant.phpt': { status: 'passed' },
    't/expected.phpt': { status: 'xfailed', reason: 'later; then PHP crashed with SIGSEGV' },
  });
  expect(result.record.warnings.toSorted()).toEqual([
    `t/outside.phpt needs ../lib/shared.inc, which was not copied in: only the folder that you name is. Name ${cwd}, which holds both`,
    'the guard of t/guard_crashes_after_skip.phpt crashed with SIGSEGV in 8.2-amd64, after it said skip',
  ]);
  expect(JSON.parse((await phpmatrix(cwd, ['skips', '--json'])).out).broken).toMatchObject([
    { test: 't/guard_crashes_after_skip.phpt', problem: 'it says skip, and then PHP crashed with SIGSEGV' },
  ]);
});

test('a timeout is no failure of the baseline, and --failed keeps the baseline and the known failures', async () => {
  const [wrong, hangs] = [phpt('echo 1;', '2'), phpt('while (true);', '2')];
  const cwd = tempFolder({
    't/old.phpt': wrong,
    't/known.phpt': phpt('', ''),
    'known.yml': '- { test: t/known.phpt, reason: x }',
  });
  const cell = [...ONE_CELL, '--no-coverage', '--timeout', '1', 't'];
  await run(cwd, [...cell, '--out', 'base']);
  writeFiles(cwd, { 't/old.phpt': hangs, 't/known.phpt': hangs });
  const worse = await run(cwd, [...cell, '--baseline', 'base', '--known-failures', 'known.yml']);
  expect(worse.cells, worse.log).toMatchObject([{ status: 'failed', counts: { failed: 2 } }]);
  writeFiles(cwd, { 't/old.phpt': wrong, 't/known.phpt': wrong });
  const again = await run(cwd, ['--failed']);
  expect(again.cells, again.log).toMatchObject([{ status: 'passed', excused: 2 }]);
});

test('an extension that PHP does not bundle is an error, and leaves no cell out', async () => {
  const cwd = tempFolder({ 'phpmatrix.yml': 'builds: { db: { extensions: pdo_postgres } }' });
  const result = await run(cwd, [...ONE_CELL, '--build', 'default,db', '--no-coverage', 'ext/json/tests/001.phpt']);
  expect(result.code, result.log).toBe(3);
  expect(result.cells).toMatchObject([
    { status: 'passed' },
    { status: 'error', error: { message: 'this PHP bundles no extension "pdo_postgres"' } },
  ]);
});

test('repro is not green for a log whose failures it could not all try', async () => {
  const repro = (cwd: string, log: string) => phpmatrix(cwd, ['repro', ...ONE_CELL, '--json', '--from', log]);
  const short = await repro(tempFolder(), join(CASES, 'logs/counts-two-names-one.log'));
  expect(short.code).toBe(3);
  expect(JSON.parse(short.out)).toMatchObject({
    tests: [{ test: 'ext/json/tests/001.phpt', verdict: 'passes' }],
    gaps: ['the log counts 2 failures, and names only 1'],
  });

  const log =
    'In WINDOWS_X64_ZTS:\njson_decode() tests [tests/001.phpt]\nOnly for Windows [ext/date/tests/009_win32.phpt]';
  const skipped = await repro(tempFolder({ log }), 'log');
  expect(skipped.code).toBe(3);
  expect(JSON.parse(skipped.out)).toMatchObject({
    tests: [{ verdict: 'untested' }, { test: 'ext/json/tests/001.phpt' }],
    gaps: ['the tests were not tried as in WINDOWS_X64_ZTS', 'every cell skipped ext/date/tests/009_win32.phpt'],
  });
});
