import { expect, test } from 'vitest';
import { withEnding } from '../../results/older-results.js';
import { fc } from '../../testing/seeded.js';
import { ResultCollector } from './result-collector.js';

const ledgerOf = (...paths: string[]) => new ResultCollector(new Map(paths.map((path) => [path, path])));

/** The results of one test's log and records, which must not depend on which of the two arrives first. */
function resultsOf(log: string[], records: string[], path = 't/a.phpt') {
  const [logFirst, recordsFirst] = [true, false].map((order) => {
    const collector = ledgerOf(path);
    const steps = [
      () => log.flatMap((line) => collector.readLog(line)),
      () => records.flatMap((line) => collector.readRecord(line)),
    ];
    return [...(order ? steps : steps.reverse()).flatMap((step) => step()), ...collector.close()].map(
      ({ result }) => result,
    );
  });
  expect(recordsFirst).toEqual(logFirst);
  return logFirst;
}

const ran = (ms: number, how = 'exit\t0') => ['START\t/php/t/a.phpt', `END\t${ms}\t${how}\t/php/t/a.phpt`];

test.each([
  [
    'a pass, timed with its guard',
    ['PASS T [t/a.phpt] '],
    [...ran(5), ...ran(7)],
    'PASSED',
    { status: 'passed', ms: 12 },
  ],
  [
    'a skip',
    ['SKIP T [x.phpt] y [t/a.phpt] reason: needs [z]'],
    [],
    'SKIPPED',
    { status: 'skipped', reason: 'needs [z]' },
  ],
  [
    "7.4's progress line",
    ['TEST 1/2 [t/a.phpt]\r      \rSKIP T [t/a.phpt] reason: no'],
    [],
    'SKIPPED',
    { status: 'skipped', reason: 'no' },
  ],
  [
    'an expected failure',
    ['XFAIL T [t/a.phpt]   XFAIL REASON: later'],
    [],
    'XFAILED',
    { status: 'xfailed', reason: 'later' },
  ],
  [
    'a retry',
    ['WARN T [t/a.phpt]  (warn: Test passed on retry attempt)'],
    [],
    'WARNED',
    { status: 'warned', reason: 'Test passed on retry attempt' },
  ],
  [
    'a broken guard',
    ['BORK Fatal error', 'on line 1 [t/a.phpt] reason: invalid output'],
    [],
    'BORKED',
    { status: 'borked', reason: 'invalid output: Fatal error on line 1' },
  ],
  [
    'a guard that skips after the container refused it a namespace',
    [
      'BORK Warning: pcntl_unshare(): Error 1: No privilege to use these flags in /php/t/a.skip.php on line 6',
      'skip Insufficient privileges [t/a.phpt] reason: invalid output from SKIPIF',
    ],
    [],
    'BORKED',
    { status: 'skipped', reason: 'Insufficient privileges' },
  ],
  [
    'a guard that skips after any other warning',
    [
      'BORK Warning: Undefined variable $a in /php/t/a.skip.php on line 6',
      'skip no [t/a.phpt] reason: invalid output from SKIPIF',
    ],
    [],
    'BORKED',
    {
      status: 'borked',
      reason: 'invalid output from SKIPIF: Warning: Undefined variable $a in /php/t/a.skip.php on line 6 skip no',
    },
  ],
  ['a record without a log line', [], [], 'BORKED', { status: 'borked' }],
  [
    'a crash',
    ['FAIL T [t/a.phpt] '],
    ran(1, 'signal\t11'),
    'FAILED',
    { status: 'failed', reason: 'crashed with SIGSEGV', ms: 1 },
  ],
  [
    'a timeout that the runner passed',
    ['PASS T [t/a.phpt] '],
    ran(9, 'timeout\t2'),
    'PASSED',
    { status: 'failed', reason: 'timed out after 2 s', ms: 9 },
  ],
  [
    'a failure that the runner calls a warning',
    ['WARN&FAIL T [t/a.phpt]  (warn: slow)'],
    [],
    'WARNED',
    { status: 'failed', reason: 'slow' },
  ],
  ['a status from the future', [], [], 'MAYBE', { status: 'borked', reason: 'unknown status MAYBE' }],
])('%s', (_, log, supervisor, status, expected) => {
  // The ending is the one that a stored run of the first release gets for the same words.
  const result = withEnding({ test: 't/a.phpt', ...expected });
  expect(resultsOf(log, [...supervisor, `${status}\t/php/t/a.phpt`])).toEqual([result]);
});

test('a path may hold spaces and brackets', () => {
  expect(resultsOf(['SKIP T [a [1]/b.phpt] reason: no'], ['SKIPPED\t/php/a [1]/b.phpt'], 'a [1]/b.phpt')).toMatchObject(
    [{ reason: 'no' }],
  );
});

test('redirected tests account for their driver', () => {
  const collector = ledgerOf('ext/x/common.phpt');
  const outcomes = ['1', '2'].flatMap((n) => [
    ...collector.readLog(`SKIP X T [ext/x/${n}.phpt] reason: ${n}`),
    ...collector.readRecord(`SKIPPED\t# /php/ext/x/common.phpt: /php/ext/pdo/${n}.phpt`),
  ]);
  expect(outcomes[1]).toEqual({
    place: 'ext/x/2.phpt',
    result: { test: 'ext/x/common.phpt#ext/pdo/2.phpt', status: 'skipped', reason: '2' },
  });
  expect(collector.unreported).toEqual([]);
});

test('knows which tests are running and which were never reported', () => {
  const collector = ledgerOf('a.phpt', 'b.phpt', 'c.phpt');
  for (const line of ['PASSED\t/php/a.phpt', 'START\t/php/b.phpt', 'PASSED\t/php/other.phpt'])
    collector.readRecord(line);
  expect([collector.unreported, collector.running, collector.finished]).toEqual([
    ['b.phpt', 'c.phpt'],
    ['b.phpt'],
    false,
  ]);
});

test('nothing in the log can pass a test, or report one twice', () => {
  const word = fc.constantFrom(
    'PASS ',
    'PASSED\t/php/',
    'BORK ',
    'SKIP ',
    ' [',
    'a.phpt',
    'b.phpt',
    '] ',
    '\r',
    'reason: ',
  );
  fc.assert(
    fc.property(fc.array(fc.string({ unit: word })), (lines) => {
      const collector = ledgerOf('a.phpt', 'b.phpt');
      const outcomes = [
        ...collector.readRecord('FAILED\t/php/a.phpt'),
        ...lines.flatMap((line) => collector.readLog(line)),
        ...collector.close(),
      ];
      expect(outcomes.map(({ result }) => [result.test, result.status])).toEqual([['a.phpt', 'failed']]);
      expect(collector.unreported).toEqual(['b.phpt']);
    }),
  );
});
