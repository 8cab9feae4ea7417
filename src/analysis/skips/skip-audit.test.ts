import { expect, test } from 'vitest';
import type { StoredGuard } from '../../results/schemas/source-notes.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { cellRecord } from '../../testing/cells.js';
import { auditSkips } from './skip-audit.js';

type Row = Omit<StoredGuard, 'test'> & { in: (string | Omit<TestResult, 'test'> | null)[] };

/** `in` has an entry for each cell: a reason for skipping, or `null` for a pass. */
function audit(ids: string[], rows: Record<string, Row>, keepGuards = true) {
  const resultOf = (test: string, entry: Row['in'][number]): TestResult =>
    typeof entry === 'string' ? { test, status: 'skipped', reason: entry } : { test, status: 'passed', ...entry };
  const entries = Object.entries(rows);
  return auditSkips({
    cells: ids.map((id) => cellRecord(id, ['json'])),
    results: new Map(
      entries
        .filter(([, row]) => row.in.length > 0)
        .map(([test, row]) => [test, new Map(row.in.map((entry, n) => [ids[n], resultOf(test, entry)]))]),
    ),
    guards: new Map([['8.2', keepGuards ? entries.map(([test, row]) => ({ test, ...row })) : []]]),
  });
}

const guard = (condition: string, message: string) => `<?php if (${condition}) die("skip ${message}"); ?>`;
const ONLY_32 = guard('PHP_INT_SIZE != 4', '32-bit only');
const ONLY_64 = guard('PHP_INT_SIZE < 8', '64-bit only');
const missing = (name: string) => `Required extension missing: ${name}`;

test('ranks the changes that would run the most, and promises none for a test that needs more', () => {
  const { changes, neverRun } = audit(['8.2-amd64'], {
    a: { skipif: ONLY_32, in: ['32-bit only'] },
    b: { skipif: guard('4 !== PHP_INT_SIZE', ''), in: [''] },
    c: { skipif: guard('PHP_INT_MAX > 2147483647', 'big'), in: ['big'] },
    gmp: { extensions: ['gmp', 'json'], in: [missing('gmp')] },
    both: { extensions: ['gmp'], skipif: ONLY_32, in: [missing('gmp')] },
    dom: { skipif: '<?php extension_loaded("dom") or die("skip no DOM");', in: ['no DOM'] },
    xsl: { extensions: ['xsl', 'dom'], in: ['Required extensions missing: xsl, dom'] },
    zts: { skipif: guard('!PHP_ZTS', 'threads'), in: ['threads'] },
    windows: { skipif: ONLY_32 + guard('PHP_OS_FAMILY !== "Windows"', 'Windows'), in: ['32-bit only'] },
    server: { extensions: ['mysqli'], in: [missing('mysqli')] },
    foreign: { extensions: ['redis'], in: [missing('redis')] },
    locale: { skipif: guard('!setlocale(LC_ALL, "de")', 'locale') + ONLY_32, in: ['locale'] },
    phpdbg: { skipif: guard('!getenv("TEST_PHPDBG_EXECUTABLE")', 'phpdbg'), in: ['phpdbg'] },
    fork: { skipif: guard('!function_exists("pcntl_fork")', 'no fork'), in: ['no fork'] },
    runs: { in: [null] },
  });
  expect(changes).toEqual([
    { change: 'add i386', tests: 3 },
    { change: 'add the xsl extension', tests: 2 },
    { change: 'add a zts build', tests: 1 },
    { change: 'add i386 and the gmp extension', tests: 1 },
    { change: 'add the dom extension', tests: 1 },
    { change: 'add the gmp extension', tests: 1 },
    { change: 'add the pcntl extension', tests: 1 },
  ]);
  expect(neverRun.filter(({ change }) => !change).map(({ test }) => test)).toEqual([
    'windows',
    'server',
    'foreign',
    'locale',
    'phpdbg',
  ]);
});

test('a platform that the matrix has is not suggested', () => {
  expect(
    audit(['8.2-amd64', '8.2-i386'], {
      locale: { skipif: ONLY_32, in: ['32-bit only', ': no locale.'] },
      gmp: { skipif: ONLY_32, extensions: ['gmp'], in: [missing('gmp'), missing('gmp')] },
      elsewhere: { skipif: ONLY_32, in: ['32-bit only', null] },
      lost: { skipif: ONLY_32, in: ['32-bit only', { status: 'missing' }] },
    }).neverRun,
  ).toEqual([
    { test: 'locale', reason: '32-bit only; no locale' },
    { test: 'gmp', reason: missing('gmp'), change: 'add the gmp extension' },
  ]);
});

test('finds guards that fail, can never pass, or say the opposite of what they do', () => {
  const borked = (reason: string) => ({ status: 'borked', reason }) as const;
  const { broken, changes } = audit(['8.2-amd64'], {
    fatal: { in: [{ ...borked('invalid output from SKIPIF: Fatal error'), ending: { kind: 'broken-guard' } }] },
    sections: { in: [borked('missing section --FILE--')] },
    bits: { skipif: guard('PHP_INT_SIZE != 64', '64-bit only'), in: ['64-bit only'] },
    both: { skipif: ONLY_32 + ONLY_64, in: ['32-bit only'] },
    inverted: {
      skipif: guard('PHP_INT_SIZE != 4', 'this test is for 64bit platform only'),
      in: ['this test is for 64bit platform only'],
    },
    terse: { skipif: guard('PHP_INT_SIZE != 8 || !PHP_ZTS', '64-bit only'), in: ['64-bit only'] },
    negative: { skipif: guard('PHP_INT_SIZE == 8', 'not for 64-bit'), in: ['not for 64-bit'] },
  });
  expect(Object.fromEntries(broken.map(({ test, problem }) => [test, problem]))).toEqual({
    fatal: 'invalid output from SKIPIF: Fatal error',
    bits: 'it skips on every platform, because PHP_INT_SIZE!=64 is always true',
    both: 'it skips with 4-byte and with 8-byte integers',
    inverted: 'it says "this test is for 64bit platform only", and skips where integers have 8 bytes',
  });
  expect(changes.map(({ change }) => change)).toEqual(['add i386', 'add a zts build']);
});

test('a counterpart is known by its name or its script, selected or not', () => {
  const rows = {
    'alone.phpt': { skipif: ONLY_64, in: [null, '64-bit only'] },
    'named.phpt': { skipif: ONLY_32, in: ['32-bit only', null] },
    'named_64bit.phpt': { skipif: ONLY_64, in: [null, '64-bit only'] },
    'same.phpt': { skipif: ONLY_32, in: ['32-bit only', null] },
    'same-32.phpt': { skipif: ONLY_32, in: ['32-bit only', null] },
  };
  const lonely = [
    { test: 'alone.phpt', intSize: 8 },
    { test: 'same.phpt', intSize: 4 },
    { test: 'same-32.phpt', intSize: 4 },
  ];
  const more = {
    'one.phpt': { skipif: ONLY_64, script: 'x', in: [null, '64-bit only'] },
    'two.phpt': { skipif: ONLY_32, script: 'x', in: ['32-bit only', null] },
    'chosen.phpt': { skipif: ONLY_64, in: [null, '64-bit only'] },
    'chosen_32bit.phpt': { skipif: ONLY_32, in: [] },
  };
  expect(audit(['8.2-amd64', '8.2-i386'], { ...rows, ...more }).noCounterpart).toEqual(lonely);
  // A run that kept no guards has its reasons to go by.
  expect(audit(['8.2-amd64', '8.2-i386'], rows, false).noCounterpart).toEqual(lonely);
  expect(audit(['8.2-amd64'], { a: { in: ['32-bit only'] } }, false).changes).toEqual([
    { change: 'add i386', tests: 1 },
  ]);
});
