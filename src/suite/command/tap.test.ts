import { expect, test } from 'vitest';
import { readTap } from './tap.js';

const linesOf = (text: string) =>
  readTap(text, 'out').cases.map(({ name, status, reason }) => [status, name, reason].filter(Boolean).join(' | '));

const STREAM = `TAP version 14
1..7
ok 1 - adds
not ok 2 - wraps
  ---
  message: too large
  got: -1
  ...
some noise
ok 3 - reads # SKIP no disk
not ok 4 - later # TODO not written
ok 5 - sooner # TODO
ok 6
# Subtest: nested
    1..2
    ok 1 - inner
    not ok 2 - other
not ok 7 - nested
`;

test.each([STREAM, STREAM.replaceAll('\n', ' \r\n'), STREAM.trimEnd(), STREAM.replace(/^ok/gm, '\x1b[32mok\x1b[0m')])(
  'points, directives and subtests: %#',
  (text) => {
    expect(linesOf(text)).toEqual([
      'passed | adds',
      'failed | wraps | too large',
      'skipped | reads | no disk',
      'xfailed | later | not written',
      'warned | sooner | passed, though marked TODO',
      'passed | #6',
      'passed | nested > inner',
      'failed | nested > other | not ok',
    ]);
    expect(readTap(text, 'out').problem).toBeUndefined();
  },
);

test('the comments under a failure are its detail', () => {
  expect(readTap('not ok 1 a\n# got 1\n# wanted 2\n1..1\n', 'out').cases[0].detail).toBe('got 1\nwanted 2\n');
});

test('a subtest that fails as a whole is not hidden by its points', () => {
  expect(linesOf('1..1\n# Subtest: a\n    1..1\n    ok 1 - b\nnot ok 1 - a\n')).toEqual([
    'passed | a > b',
    'failed | a | not ok',
  ]);
});

test('a plan may skip everything', () => {
  expect(linesOf('1..0 # SKIP no network\n')).toEqual(['skipped | (suite) | no network']);
});

test.each([
  ['1..3\nok 1\nok 2\n', 'is cut off: it plans 3 tests, and has 2'],
  ['ok 1\nok 2\n', 'is cut off: it has no plan'],
  ['Fatal error\n', 'is cut off: it has no plan'],
  ['1..1\nok 1\nok 2\n', 'plans 1 tests, and has 2'],
  ['1..2\nok 1\nok 1\n', 'is not valid TAP'],
  ['1..2\nok 1\nBail out! no database\n', 'bailed out: no database'],
  ['1..1\n# Subtest: a\n    1..2\n    ok 1\nok 1 - a\n', 'is cut off'],
])('%j %s', (text, message) => {
  expect(readTap(text, 'out').problem?.message).toContain(`out ${message}`);
});
