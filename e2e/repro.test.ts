import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failuresIn } from '../src/ci/failures.js';
import { tempFolder, writeFiles } from '../src/testing/folders.js';
import { CASES, phpmatrix, phpt, run, statusLines } from './support/cli.js';

const MATRIX = { 'phpmatrix.yml': 'matrix: { php: debian:8.2, arch: [amd64, i386] }\ncoverage: false' };
const ONLY_64 = '<?php if (PHP_INT_SIZE != 8) die("skip 64-bit only"); ?>';
const read = (cwd: string, name: string) => readFileSync(join(cwd, name), 'latin1');

async function repro(cwd: string, ...args: string[]) {
  const { code, out, err } = await phpmatrix(cwd, ['repro', '--json', ...args]);
  expect(out, err).not.toBe('');
  const report = JSON.parse(out);
  return { code, err, report, tests: Object.fromEntries(report.tests.map((one: { test: string }) => [one.test, one])) };
}

test('repro tells a platform failure from the other kinds, and --write guards only that', async () => {
  const others = {
    'everywhere.phpt': phpt('echo PHP_INT_SIZE;', 'neither'),
    // Fails on 32-bit only, until its third try.
    'flaky.phpt': phpt(
      "file_put_contents('/tmp/n', '.', FILE_APPEND); echo PHP_INT_SIZE == 8 || filesize('/tmp/n') > 1;",
      '1',
    ),
    // Passes only for as long as it has no guard, so the guard is wrong.
    'unprovable.phpt': phpt("echo PHP_INT_SIZE, substr_count(file_get_contents(__FILE__ . 't'), 'SKIP' . 'IF');", '80'),
  };
  const merged = phpt('echo PHP_INT_SIZE; // \xe9', '8', '--SKIPIF--\n<?php\nif (PHP_ZTS) die("skip");\n').replaceAll(
    '\n',
    '\r\n',
  );
  const cwd = tempFolder({
    ...MATRIX,
    ...others,
    'merged.phpt': Buffer.from(merged, 'latin1'),
    'crash.phpt': phpt(
      "ini_set('memory_limit', '-1'); function f() { array_map('f', [1]); } if (PHP_INT_SIZE == 4) f();",
      '',
    ),
  });
  cpSync(join(CASES, 'platform'), cwd, { recursive: true });
  chmodSync(join(cwd, 'merged.phpt'), 0o600);
  const { code, err, tests } = await repro(cwd, '.', '--write');
  expect(code, err).toBe(1);
  expect(tests).toMatchObject({
    'year2038.phpt': {
      cells: { '8.2-amd64': 'passed', '8.2-i386': 'failed' },
      tries: { '8.2-amd64': { runs: 3, failures: 0 }, '8.2-i386': { runs: 3, failures: 3 } },
      cause: { fact: 'intSize', value: 4 },
      guard: ONLY_64,
    },
    'machine_byte_order.phpt': { verdict: 'passes' },
    'never_runs.phpt': { verdict: 'untested' },
    'everywhere.phpt': { verdict: 'everywhere', outcomes: [{ cells: ['8.2-amd64'] }, { cells: ['8.2-i386'] }] },
    'flaky.phpt': { verdict: 'flaky', tries: { '8.2-i386': { runs: 3, failures: 2 } } },
    'unprovable.phpt': { noGuard: expect.stringContaining('should pass in 8.2-amd64') },
    'crash.phpt': {
      backtrace: { cell: '8.2-i386', text: expect.stringMatching(/zif_array_map .* at ext\/standard\/array\.c:\d+/) },
    },
  });
  expect(['everywhere.phpt', 'flaky.phpt'].map((name) => tests[name].cause)).toEqual([undefined, undefined]);
  expect(err).toMatch(/year2038\.phpt fails only where integers have 4 bytes\n\n +amd64 +i386\n +8\.2 +pass +FAIL\n/);
  expect(err).toContain('It would hide a real bug just as well.');

  for (const [name, content] of Object.entries(others))
    expect([read(cwd, name), tests[name].guard]).toEqual([content, undefined]);
  expect(read(cwd, 'year2038.phpt')).toBe(
    read(CASES, 'platform/year2038.phpt').replace('--FILE--', `--SKIPIF--\n${ONLY_64}\n--FILE--`),
  );
  expect(read(cwd, 'merged.phpt')).toBe(merged.replace('if (PHP_ZTS)', `${ONLY_64.slice(6, -3)}\r\nif (PHP_ZTS)`));
  expect(statSync(join(cwd, 'merged.phpt')).mode & 0o777).toBe(0o600);
  const after = await run(cwd, ['year2038.phpt', 'merged.phpt']);
  expect(after.cells, after.log).toMatchObject([{ counts: { passed: 2 } }, { counts: { skipped: 2 } }]);
});

test('--split writes a test for each size, and never blesses a crash or replaces a file', async () => {
  const patterns = 'pid %d\nint(2147483648)\n\nWarning: Undefined variable $a in %s on line %d';
  const cwd = tempFolder({
    ...MATRIX,
    't/patterns.phpt': phpt('echo "pid ", getmypid(), "\\n"; var_dump(2147483647 + 1); echo $a;', patterns),
    't/small.phpt': phpt('echo PHP_INT_SIZE, "%d"; if (PHP_INT_SIZE == 8) echo $a;', '4%d').replace(
      'EXPECTF',
      'EXPECT',
    ),
    'bad/crash.phpt': phpt("if (PHP_INT_SIZE == 8) shell_exec('kill -SEGV ' . getmypid());", ''),
    'bad/unsteady.phpt': phpt('if (PHP_INT_SIZE == 4) echo bin2hex(random_bytes(9));', ''),
    'bad/taken.phpt': phpt('echo PHP_INT_SIZE;', '8'),
    'bad/taken_32bit.phpt': 'mine',
  });
  const { err, tests } = await repro(
    cwd,
    't',
    'bad/crash.phpt',
    'bad/unsteady.phpt',
    'bad/taken.phpt',
    '--split',
    '--repeat',
    '1',
  );
  expect(tests, err).toMatchObject({
    'bad/crash.phpt': { notWritten: expect.stringContaining('crashed with SIGSEGV'), backtrace: { cell: '8.2-amd64' } },
    'bad/unsteady.phpt': { notWritten: expect.stringContaining('bad/unsteady_32bit.phpt should pass in 8.2-i386') },
    'bad/taken.phpt': { notWritten: expect.stringContaining('taken_32bit.phpt already exists') },
  });
  expect(readdirSync(join(cwd, 'bad')).filter((name) => read(cwd, `bad/${name}`).includes('SKIPIF'))).toEqual([]);
  expect(tests['bad/taken.phpt'].proposed.map(existsSync)).toEqual([true, true]);
  expect(read(cwd, 't/patterns.phpt')).toContain(`${patterns}\n`);
  expect(read(cwd, 't/patterns_32bit.phpt')).toContain(`--EXPECTF--\n${patterns.replace('int(', 'float(')}\n`);

  const after = await run(cwd, ['t']);
  const names = ['patterns', 'patterns_32bit', 'small', 'small_64bit'];
  const lines = (...statuses: string[]) => statuses.map((status, n) => `${status}\tt/${names[n]}.phpt`).sort();
  expect(await statusLines(after, '8.2-amd64')).toEqual(lines('passed', 'skipped', 'skipped', 'passed'));
  expect(await statusLines(after, '8.2-i386')).toEqual(lines('skipped', 'passed', 'passed', 'skipped'));
});

test('a run ends with its causes, and --failed runs each failure in its own cell until none is left', async () => {
  const cwd = tempFolder({
    'size.phpt': phpt('echo PHP_INT_SIZE;', '8'),
    'version.phpt': phpt('echo PHP_MAJOR_VERSION;', '8'),
    'fine.phpt': phpt('', ''),
  });
  const flags = ['--php', 'apt:7.4,apt:8.2', '--arch', 'amd64,i386', '--cell', '8.2-*,*-amd64', '--no-coverage'];
  const first = await run(cwd, [...flags, '--out', tempFolder(), '.']);
  expect(first.out).toContain('1 test fails only where integers have 4 bytes\n  size.phpt\n');
  expect(first.out).toContain('1 test fails only where PHP is older than 8.2\n  version.phpt\n');

  const unsure = await repro(cwd, '--from', first.folder, '--cell', '7.4-amd64,8.2-i386', '--repeat', '1');
  expect(Object.keys(unsure.tests)).toEqual(['size.phpt', 'version.phpt']);
  expect([unsure.tests['size.phpt'].cause, unsure.tests['size.phpt'].guard]).toEqual([undefined, undefined]);
  expect(unsure.err).toContain('fails either where integers have 4 bytes, or where PHP is 8.2 or later');
  expect(unsure.err).toContain('8.2-amd64 would decide');

  writeFiles(cwd, { 'size.phpt': phpt('', '') });
  const second = await run(cwd, ['--failed']);
  expect([second.code, second.record.rerunOf, second.record.coverage]).toEqual([1, first.record.id, {}]);
  expect(await Promise.all(second.cells.map(async ({ id }) => [id, ...(await statusLines(second, id))]))).toEqual([
    ['7.4-amd64', 'failed\tversion.phpt'],
    ['8.2-i386', 'passed\tsize.phpt'],
  ]);
  writeFiles(cwd, { 'version.phpt': phpt('', '') });
  expect(await run(cwd, ['--failed'])).toMatchObject({ code: 0, cells: [{ id: '7.4-amd64', counts: { passed: 1 } }] });
  expect(await run(cwd, ['--failed'])).toMatchObject({ code: 0, out: expect.stringContaining('Nothing to run again') });
});

test.each(['7.4', '8.2'])("--from reads every kind of output of %s's own runner", async (version) => {
  const cwd = tempFolder({
    'phpmatrix.yml': `matrix: { php: '${version === '7.4' ? 'apt' : 'debian'}:${version}', arch: amd64 }\ntests: t`,
    't/fails [1].phpt': phpt('echo "FAIL x [t/inner.phpt]";', 'b').replace(
      'Written by a test',
      'A <title>\nof two lines',
    ),
    't/passes.phpt': phpt('', ''),
    't/borks.phpt': '--TEST--\nHas no script\n',
  });
  const runner =
    'TEST_PHP_JUNIT=/tmp/junit php run-tests.php -q --show-diff --show-out -w /tmp/w -W /tmp/W phpmatrix-tests';
  const script = `${runner}; for file in w W junit; do printf '\\0'; cat /tmp/$file; done`;
  const { out } = await phpmatrix(cwd, ['shell', `${version}-amd64`, '--', 'sh', '-c', script]);
  const outputs = out.split('\0');
  const found = outputs.map(
    (text) => new Set(failuresIn(Buffer.from(text), 'output').map((path) => path.replace(/.*-tests\//, ''))),
  );
  const both = new Set(['t/borks.phpt', 't/fails [1].phpt']);
  // The runner leaves a malformed test out of its -w list and its JUnit file.
  const one = new Set(['t/fails [1].phpt']);
  expect(found).toEqual([both, one, both, one]);
  if (version === '7.4') return;

  writeFiles(cwd, { list: `${outputs[2]}FAILED\t/ci/ext/date/tests/002.phpt\nFAILED\t/ci/ext/date/tests/new.phpt\n` });
  const { code, report, tests } = await repro(cwd, '--from', 'list', '--repeat', '1');
  expect([code, report.notFound]).toEqual([3, ['/ci/ext/date/tests/new.phpt']]);
  expect(Object.keys(tests)).toEqual(['ext/date/tests/002.phpt', ...both]);
});
