import { expect, test } from 'vitest';
import { readResults } from '../../src/index.js';
import { git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { cellFile, phpmatrix, phpt, resultsOf, run } from '../support/cli.js';
import { edit, realRepository } from '../support/php-source.js';
import { plantFaults } from '../support/planted-faults.js';

const AMD64 = ['--php', 'debian:8.2', '--arch', 'amd64'];
const PLANTED = ['--php', './planted.tar', '--arch', 'amd64', '--no-coverage', 't'];
const MODES = [
  '--build',
  'debug-zts',
  '--ext',
  'zend_test',
  '--mode',
  'plain,opcache,jit,jit-function,file-cache,repeat,valgrind,file-cache-only,jit-observer-repeat',
];

test('every mode runs real tests on one debug-zts compile', async () => {
  const result = await run(tempFolder(), [
    ...AMD64,
    ...MODES,
    'ext/json/tests/00*',
    'Zend/tests/try/catch_finally*',
    'tests/basic/002.phpt',
  ]);
  expect(result.code, result.log).toBe(0);
  expect(result.cells.map(({ facts }) => facts)).toMatchObject([
    { debug: true, zts: true, opcache: false, valgrind: false, repeat: false },
    { opcache: true, jit: false, fileCache: false },
    { jitKind: 'tracing' },
    { jitKind: 'function' },
    { fileCache: true },
    { repeat: true },
    { valgrind: true, emulated: false },
    { fileCache: true, fileCacheOnly: true },
    { jit: true, observer: true, repeat: true },
  ]);
  expect(result.cells.filter(({ counts }) => counts.passed < 10)).toEqual([]);
  expect(new Set(result.cells.map(({ compile }) => compile?.image)).size).toBe(1);
});

test('a planted leak fails under debug and under valgrind, each with its report', async () => {
  const cwd = await plantFaults('leak', 'overflow');
  const result = await run(cwd, [...PLANTED, ...MODES, '--cell', '*-zts,*-valgrind']);
  const [debug, valgrind] = result.cells.map(({ id }) => id);
  expect(result.code, result.log).toBe(1);
  expect((await resultsOf(result, debug))['t/leak.phpt'].status).toBe('failed');
  expect(cellFile(result, debug, 'failures/t/leak.phpt.out')).toMatch(
    /php_date\.c\(\d+\) : +Freeing 0x\w+ \(77 bytes\)/,
  );
  expect(await resultsOf(result, valgrind)).toMatchObject({
    't/leak.phpt': { status: 'leaked' },
    't/overflow.phpt': { status: 'leaked' },
  });
  expect(cellFile(result, valgrind, 'failures/t/leak.phpt.mem')).toMatch(
    /77 bytes in 1 blocks are definitely lost.*zif_checkdate/s,
  );
  expect(result.out).toMatch(/Invalid write of size 1\n.*zif_checkdate \(php_date\.c:\d+\)/);
});

test('without debug, valgrind finds the planted leak and takes no reference cycle for one', async () => {
  const cycles = [
    'Zend/tests/gc_0[01]*',
    'Zend/tests/closure_03*',
    'Zend/tests/generators/gc_*',
    'ext/json/tests/00[34].phpt',
  ];
  const result = await run(await plantFaults('leak'), [...PLANTED, '--mode', 'valgrind', ...cycles]);
  const others = (await readResults(result, 'planted-amd64-valgrind')).filter(({ status }) => status !== 'passed');
  expect(others, result.log).toMatchObject([{ test: 't/leak.phpt', status: 'leaked' }]);
});

test('with debug, the address sanitizer reports the planted leak', async () => {
  const args = [...PLANTED, '--build', 'debug-zts-asan', 'ext/json/tests/00[34].phpt'];
  const result = await run(await plantFaults('leak'), args);
  expect(result.cells, result.log).toMatchObject([{ counts: { passed: 2, failed: 1 } }]);
  expect(cellFile(result, result.cells[0].id, 'failures/t/leak.phpt.out')).toContain('Direct leak of 77 byte(s)');
});

test('real tests pass under the sanitizers, and planted faults fail with their reports', async () => {
  const clean = await run(tempFolder(), [...AMD64, '--build', 'asan-ubsan', 'ext/json']);
  expect(clean.cells, clean.log).toMatchObject([
    { status: 'passed', facts: { asan: true, ubsan: true }, timeout: 360 },
  ]);

  const cwd = await plantFaults('overflow', 'undefined');
  const result = await run(cwd, [...PLANTED, '--build', 'asan-ubsan']);
  const output = (name: string) => cellFile(result, 'planted-amd64-asan-ubsan', `failures/t/${name}.phpt.out`);
  expect([result.code, result.cells[0].counts.failed], result.log).toEqual([1, 2]);
  expect(output('overflow')).toMatch(/AddressSanitizer: heap-buffer-overflow.*zif_checkdate .*php_date\.c:\d+/s);
  expect(output('undefined')).toContain('runtime error: signed integer overflow');
  const direct = await phpmatrix(cwd, [
    'eval',
    'checkdate(1, 5, 31000);',
    ...PLANTED.slice(0, 4),
    '--build',
    'asan-ubsan',
  ]);
  expect([direct.code, direct.out]).toEqual([1, expect.stringContaining('heap-buffer-overflow')]);
});

test('musl builds every bundled extension', async () => {
  const result = await run(tempFolder(), [...AMD64, '--build', 'musl', '--ext', 'bundled', 'ext/json', 'ext/ctype']);
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', facts: { libc: 'musl' }, coverage: {} }]);
});

test('an optimised clang build has no coverage and says so, and werror stops at a planted warning', async () => {
  const build = ['--build', 'clang-werror-release'];
  const result = await run(tempFolder(), [...AMD64, ...build, 'ext/json']);
  expect(result.cells, result.log).toMatchObject([
    { status: 'passed', facts: { compiler: 'clang', optimised: true, werror: true } },
  ]);
  expect(result.out).toContain("no coverage: PHP's gcov support needs GCC");

  const warned = await run(await plantFaults('warning'), [...PLANTED, ...build]);
  expect([warned.code, warned.out]).toEqual([3, expect.stringContaining("error: unused variable 'unused'")]);
});

test("valgrind does not watch the shell through which a newer runner passes a test's arguments", async () => {
  const cwd = tempFolder();
  git(cwd, 'clone', '--quiet', '--shared', await realRepository(), '.');
  const wrap = '$cmd = $valgrind->wrapCommand($cmd,';
  edit(
    cwd,
    'run-tests.php',
    wrap,
    `$cmd = '/bin/sh -c ' . escapeshellarg('exec ' . str_replace(' 2>&1', '', $cmd));\n${wrap}`,
  );
  const code = "echo $argv[1], (int) str_contains(file_get_contents('/proc/self/maps'), 'vgpreload');";
  writeFiles(cwd, { 'tests/arguments.phpt': phpt(code, 'a b1', '--ARGS--\n"a b"\n') });
  const result = await run(cwd, ['--arch', 'amd64', '--mode', 'valgrind', '--no-coverage', 'tests/arguments.phpt']);
  expect(await readResults(result, 'local-amd64-valgrind'), result.log).toMatchObject([
    { status: 'passed', ms: expect.any(Number) },
  ]);
});
