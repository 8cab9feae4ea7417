import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { CASES, cellFile, phpt, resultsOf, run } from './support/cli.js';

const ONE_CELL = ['--php', 'debian:8.2', '--arch', 'amd64', '--no-coverage'];

test('each way for a test to go wrong gets its status and reason, and the rest go on', async () => {
  const cwd = tempFolder({
    'crashes.phpt': phpt("shell_exec('kill -SEGV ' . getmypid());", 'survived'),
    'crashes_matching.phpt': phpt("echo 'ok'; shell_exec('kill -SEGV ' . getmypid());", 'ok%A'),
    'crashes_as_expected.phpt': phpt("shell_exec('kill -SEGV ' . getmypid());", 'Termsig=11'),
    'ends_itself.phpt': phpt("echo 'ok'; shell_exec('kill -TERM ' . getmypid());", 'ok%A'),
    'floods.phpt': phpt('while (true) echo str_repeat("x\\n", 9999);', 'done'),
    'hangs_matching.phpt': phpt("echo 'ok'; exec('setsid sleep 9999 >/dev/null 2>&1 &'); while (true);", 'ok%A'),
    'hangs_in_guard.phpt': phpt('', '', "--SKIPIF--\n<?php echo 'skip'; while (true); ?>\n"),
    'warned_and_failed.phpt': phpt("echo 'a';", 'b', "--SKIPIF--\n<?php echo 'warn careful'; ?>\n"),
    'expected.phpt': phpt("echo 'a';", 'b', '--XFAIL--\nnot written yet\n'),
    'no_sections.phpt': 'hello',
    'dossier é/with space.phpt': phpt("require __DIR__ . '/beside.inc';", 'beside'),
    'dossier é/beside.inc': 'beside',
    'zz_last.phpt': phpt("echo shell_exec('pgrep -c sleep');", '0', '--CONFLICTS--\nall\n'),
  });
  cpSync(join(CASES, 'faults'), cwd, { recursive: true });
  const result = await run(cwd, [...ONE_CELL, '--timeout', '2', '--json', '.']);
  expect(result.code, result.log).toBe(1);
  expect(JSON.parse(result.out)).toEqual({ ...result.record, folder: result.folder });
  const timedOut = { status: 'failed', reason: 'timed out after 2 s' };
  expect(await resultsOf(result, '8.2-amd64')).toMatchObject({
    'awkward_output.phpt': { status: 'failed' },
    'broken_guard.phpt': { status: 'borked', reason: expect.stringContaining('no_such_function') },
    'crashes.phpt': { status: 'failed', reason: 'crashed with SIGSEGV' },
    'crashes_matching.phpt': { status: 'failed', reason: 'crashed with SIGSEGV' },
    'crashes_as_expected.phpt': { status: 'passed' },
    'ends_itself.phpt': { status: 'passed' },
    'floods.phpt': { status: 'failed', reason: 'killed after printing more than 8.0 MB' },
    'hangs.phpt': timedOut,
    'hangs_matching.phpt': timedOut,
    'hangs_in_guard.phpt': timedOut,
    'warned_and_failed.phpt': { status: 'failed' },
    'expected.phpt': { status: 'xfailed', reason: 'not written yet' },
    'no_sections.phpt': { status: 'borked' },
    'dossier é/with space.phpt': { status: 'passed', ms: expect.any(Number) },
    'zz_last.phpt': { status: 'passed' },
  });
  expect(cellFile(result, '8.2-amd64', 'failures/crashes.phpt.out')).toBe('Termsig=11');
  expect(cellFile(result, '8.2-amd64', 'failures/hangs.phpt.exp')).toBe('done');
  expect(result.err).toContain('<b>bold?</b> ]]> \\x00\\x1b[31m');
  expect(result.err).not.toContain('\x1b');
});

test("a crash fails a test whose output matches, however late the runner's shell ends", async () => {
  // The stop stands for a busy machine. A runner that is left to race the shell misses one such crash in ten.
  const crash = phpt(
    `$parent = fn($pid) => explode(' ', file_get_contents("/proc/$pid/stat"))[3];
    $shell = $parent($parent(getmypid()));
    exec("kill -STOP $shell; (sleep 0.05; kill -CONT $shell) >/dev/null 2>&1 & kill -SEGV " . getmypid());`,
    '',
  );
  const cwd = tempFolder(Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`${at}.phpt`, crash])));
  const results = Object.values(await resultsOf(await run(cwd, [...ONE_CELL, '.']), '8.2-amd64'));
  expect(results).toMatchObject(Array(100).fill({ status: 'failed', reason: 'crashed with SIGSEGV' }));
});

test("tests see a confined container, both binaries, and the mode's settings", async () => {
  const cwd = tempFolder({
    'phpmatrix.yml':
      'matrix: { mode: tight }\nmodes:\n  tight: { ini: { memory_limit: 32M }, env: { TZ: Asia/Tokyo, NOTE: a $b; c } }',
    't/mode.phpt': phpt("echo ini_get('memory_limit'), getenv('TZ'), getenv('NOTE');", '32MAsia/Tokyoa $b; c'),
    't/environment.phpt': phpt(
      "echo count(preg_grep('/PHPMATRIX|GCOV|SECRET/', array_keys(getenv()))), getenv('TEST_PHP_EXECUTABLE') === PHP_BINARY ? 'same' : 'other';",
      '0same',
    ),
    't/user.phpt': phpt(
      "echo get_current_user(), preg_match('/CapBnd:\\s+0+\\n/', file_get_contents('/proc/self/status')), fileowner('/proc/1'), getenv('HOME');",
      'php10/home/php',
    ),
    't/network.phpt': phpt(
      "echo count(file('/proc/net/route')), stream_socket_server('tcp://[::1]:0') ? 'ipv6' : '';",
      '1ipv6',
    ),
    't/listing.phpt': phpt(
      "touch('/tmp/x'); echo count(glob(__DIR__ . '/*.phpt')), (int) in_array('x', scandir('/tmp'));",
      '61',
    ),
    't/cgi.phpt': phpt("echo PHP_SAPI, $_POST['a'];", 'cgi-fcgib', '--POST--\na=b\n'),
  });
  const result = await run(cwd, ['--php', 'debian:8.2', '--arch', 'i386', '--no-coverage', 't'], {
    env: { SECRET: 'of the host' },
  });
  expect(result.cells, result.log).toMatchObject([{ id: '8.2-i386-tight', status: 'passed', counts: { passed: 6 } }]);
});

test.each(['1', '2'])(
  'with %s jobs, a test that kills the runner or forks without end fails, and the rest run',
  async (jobs) => {
    const fine = phpt("echo shell_exec('echo ok');", 'ok');
    const cwd = tempFolder({
      ...{ '1.phpt': fine, '3.phpt': fine, '5.phpt': fine },
      '2.phpt': phpt("shell_exec('pkill -KILL -f run-test[s].php');", ''),
      '4.phpt': phpt("shell_exec('while :; do setsid sleep 9999 & done');", ''),
    });
    const result = await run(cwd, [...ONE_CELL, '--jobs', jobs, '.']);
    expect([result.code, result.cells[0].counts], result.log).toMatchObject([1, { passed: 3, failed: 2 }]);
    expect(await resultsOf(result, '8.2-amd64')).toMatchObject({
      '2.phpt': { reason: expect.stringMatching(/^stopped the runner: run-tests.php was killed \(SIGKILL\)/) },
      '4.phpt': { reason: 'killed after starting more than 1000 processes' },
    });
  },
);

test('a death of the runner that no test repeats is an error, though every test has run', async () => {
  const once = "if (@mkdir('/tmp/once')) shell_exec('pkill -KILL -f run-test[s].php');";
  const cwd = tempFolder({ '1.phpt': phpt(once, ''), '2.phpt': phpt('', '') });
  const result = await run(cwd, [...ONE_CELL, '--jobs', '1', '.']);
  expect([result.code, result.cells], result.log).toMatchObject([3, [{ status: 'error', counts: { passed: 2 } }]]);
  expect(result.out).toMatch(/run-tests.php was killed \(SIGKILL\).*Running at the time: 1.phpt/s);
});

test('a mistyped path is an error before anything is built, even beside a right one', async () => {
  const result = await run(tempFolder(), [...ONE_CELL, 'ext/json', 'ext/dtae']);
  expect(result.code).toBe(3);
  expect(result.out).toContain('no tests found for "ext/dtae"\n  Did you mean "ext/date"?');
  expect([result.record.status, result.cells[0].compile]).toEqual(['incomplete', undefined]);
});

test('a run in which every test was skipped says so first, and is not green', async () => {
  const args = [...ONE_CELL, join(CASES, 'platform/never_runs.phpt')];
  const result = await run(tempFolder(), args);
  expect([result.code, result.out.trim().split('\n')[0]]).toEqual([3, 'NOTHING WAS TESTED: every test was skipped']);
  expect(result.record.nothingRan).toMatchObject({ tests: 1, reasons: [{ tests: 1 }] });
  expect((await run(tempFolder(), [...args, '--allow-skipped'])).code).toBe(0);
});
