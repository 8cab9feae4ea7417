import { describe, expect, test } from 'vitest';
import { jobsInLog, modeOfCommand } from '../../ci/job.js';
import { phpmatrix } from '../../testing/cli.js';
import { tempFolder } from '../../testing/folders.js';
import { parseSourceSpec } from '../source-spec.js';
import { JOB_NAMES } from './jobs.js';
import { parseMode } from './modes.js';

const plan = (...args: string[]) => phpmatrix(tempFolder(), 'plan', '--json', '--php', 'git:master', ...args);
const cellsOf = async (...args: string[]) => JSON.parse((await plan(...args)).out).cells;
const idsOf = async (...args: string[]) => (await cellsOf(...args)).map(({ id }) => id.replace('master-', ''));

describe('--job', () => {
  test.each([
    ['LINUX_X32_DEBUG_ZTS', ['i386-debug-zts-jit']],
    ['Test / Suite / linux_x32_debug_zts (pull_request)', ['i386-debug-zts-jit']],
    ['master / LINUX_X32_DEBUG_ZTS', ['', '-jit', '-opcache', '-jit-function'].map((mode) => `i386-debug-zts${mode}`)],
    ['LINUX_X64_RELEASE_NTS', ['amd64-release', 'amd64-release-jit-function']],
    ['LINUX_X64_DEBUG_ZTS_ASAN', ['amd64-debug-zts-asan-ubsan-jit']],
    ['ALPINE_X64_ASAN_UBSAN_DEBUG_ZTS', ['amd64-debug-zts-musl-jit']],
    ['PHP-8.2_MSAN', ['amd64-debug-zts-msan', 'amd64-debug-zts-msan-opcache']],
    ['COVERAGE_DEBUG_NTS', ['amd64-debug-jit']],
    ['ci/circleci: arm', ['arm64-debug-zts-jit-observer-repeat']],
  ])('%s', async (name, ids) => {
    expect(await idsOf('--job', name)).toEqual(ids);
  });

  test("gives the job's extensions, and yields to any flag", async () => {
    const [own] = await cellsOf('--job', 'LINUX_X32_DEBUG_ZTS');
    expect(own.extensions).toEqual(expect.arrayContaining(['intl', 'pdo_firebird', 'zend_test']));
    expect(own.extensions).not.toContain('tidy');
    expect(await cellsOf('--job', 'LINUX_X32_DEBUG_ZTS', '--mode', 'plain', '--ext', 'gmp')).toMatchObject([
      { id: 'master-i386-debug-zts', extensions: ['gmp'] },
    ]);
  });

  test('lists the known names for any other', async () => {
    const { code, err } = await plan('--job', 'LINUX_X33_DEBUG_ZTS');
    expect(code).toBe(2);
    expect(err).toContain(`Did you mean "LINUX_X32_DEBUG_ZTS"? Known: ${JOB_NAMES.join(', ')}`);
  });

  test.each([
    ['WINDOWS_X86_NTS', 'Windows', 'i386-release'],
    ['Suite / WINDOWS_X64_ZTS_ASAN', 'Windows', 'amd64-zts-asan-release-jit'],
    ['MACOS_ARM64_DEBUG_NTS', 'macOS', 'arm64-debug-clang-jit'],
    ['FREEBSD_ZTS', 'FreeBSD', 'amd64-debug-zts-clang-opcache'],
  ])('says that %s is out of reach, and offers a cell that exists', async (name, system, id) => {
    const { code, err } = await plan('--job', name);
    expect(code).toBe(2);
    expect(err).toContain(`is out of reach: it runs on ${system}`);
    expect(await idsOf(.../nearest cell is (.*)\./.exec(err)[1].split(' '))).toEqual([id]);
  });

  test('the nightly matrix has every cell of every job, whatever it calls their extensions', async () => {
    const nightly = (await idsOf('-f', 'nightly')).map((id) => id.replace(/-(bare|unlinked)/, ''));
    for (const name of JOB_NAMES) {
      const { cells, leftOut } = JSON.parse((await plan('--job', `master / ${name}`)).out);
      expect(leftOut, name).toEqual([]);
      expect(nightly, name).toEqual(expect.arrayContaining(cells.map(({ id }) => id.replace('master-', ''))));
    }
  });
});

describe('a log', () => {
  const TIME = '2026-03-01T10:00:00.1234567Z ';
  const command = (settings: string) => `+ sapi/cli/php run-tests.php -P -q ${settings} -d opcache.jit_buffer_size=64M`;
  const STEPS = [
    command('-d opcache.jit=disable'),
    command('-d opcache.enable_cli=1 -d opcache.jit=function'),
    '\x1b[1;31mFAIL\x1b[0m Title [Zend/tests/a.phpt] ',
  ];
  const found = (lines: string[]) => jobsInLog(lines.join('\n')).map(({ name, modes }) => [name, ...modes].join(' '));

  test('names its job in its heading, and the step that failed by its command', () => {
    const lines = ['Complete job name: Suite / LINUX_X64_RELEASE_NTS', 'key: LINUX_X32_DEBUG_ZTS', ...STEPS];
    expect(found(lines.map((line) => `${TIME}${line}\r`))).toEqual(['Suite / LINUX_X64_RELEASE_NTS jit-function']);
  });

  test('or a report names each job, but for those where it says that the test passes', () => {
    const report = 'Passes on LINUX_X64_RELEASE_NTS, fails on LINUX_X32_DEBUG_ZTS and LINUX_X64_DEBUG_NTS:';
    expect(found([report, 'FAIL x [a.phpt]'])).toEqual(['LINUX_X32_DEBUG_ZTS', 'LINUX_X64_DEBUG_NTS']);
  });

  test('of the gh command names each job with failures', () => {
    const job = (name: string, lines: string[]) => lines.map((line) => `${name}\tUNKNOWN STEP\t${TIME}${line}`);
    const lines = [...job('COVERAGE', STEPS.slice(0, 1)), ...job('MSAN', STEPS.slice(2)), ...job('FREEBSD_NTS', STEPS)];
    expect(found(lines)).toEqual(['MSAN', 'FREEBSD_NTS jit-function']);
  });

  test('that is pasted into a report may just mention it', () => {
    expect(found(['Red on `LINUX_X32_DEBUG_ZTS`:', STEPS[2]])).toEqual(['LINUX_X32_DEBUG_ZTS']);
    expect(found(['Our COVERAGE dropped', STEPS[2]])).toEqual([]);
    expect(found(['Complete job name: build (8.4)', STEPS[2]])).toEqual([]);
  });

  test.each([
    ['-d opcache.enable_cli=1 -d opcache.jit_buffer_size=16M', 'jit'],
    ['-d opcache.enable_cli=1 -d opcache.jit_buffer_size=16M -d opcache.jit=1205', 'jit-function'],
    ['-d opcache.enable_cli=1', 'opcache'],
    ['--repeat 2 -d opcache.jit=disable', 'repeat'],
    ['-d zend_test.observer.enabled=1 -d opcache.enable_cli=1 -d opcache.jit=tracing', 'jit-observer'],
    ['--file-cache-use -d opcache.enable_cli=1 -d opcache.file_cache_only=1', 'file-cache-only'],
  ])('with %s is in the mode %s', (settings, mode) => {
    expect(modeOfCommand(settings)).toBe(mode);
  });
});

test('observer and repeat add to any mode, under one name', () => {
  expect(parseMode('repeat-jit-function-observer', {})).toMatchObject({
    name: 'jit-function-observer-repeat',
    extensions: ['opcache', 'zend_test'],
    proves: ['opcache', 'jit', 'observer', 'repeat'],
    jitKind: 'function',
  });
  expect(parseMode('jit-opcache', {})).toMatchObject({ message: 'unknown mode "jit-opcache"' });
});

test.each([
  ['8.6.0RC1', 'php-8.6.0RC1'],
  ['8.6-rc.2', 'php-8.6.0RC2'],
  ['8.6.0Beta3', 'php-8.6.0beta3'],
])('the pre-release %s is its tag', (text, ref) => {
  expect(parseSourceSpec(text, '.')).toEqual({ kind: 'git', ref });
});
