import { expect, test } from 'vitest';
import { withEnding } from '../results/older-results.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { fc } from '../testing/seeded.js';
import { timelineOf } from '../web/site/timeline.js';
import { addChanges, emptyComparison, newWarnings, type Side } from './comparison.js';
import { Flips } from './flips.js';

const side = (results: Partial<TestResult>[], whole = true, startedAt = 'then') => ({
  results: new Map(results.map((one) => [one.test ?? 'a', { test: 'a', ...one } as TestResult])),
  ...{ whole, startedAt },
});

function changesOf(before: Side, after: Side) {
  const comparison = emptyComparison();
  addChanges(comparison, 'cell', before, after);
  return Object.fromEntries(Object.entries(comparison).filter(([, list]) => list.length > 0));
}

const CRASH = { status: 'failed', reason: 'crashed with signal 11' };
const KNOWN = { status: 'xfailed', excused: { by: 'known', status: 'failed' } };

test.each([
  ['passed', 'failed', ['newFailures']],
  ['skipped', 'borked', ['newFailures']],
  ['missing', 'leaked', ['newFailures']],
  ['xfailed', 'failed', ['newFailures']],
  [undefined, 'failed', ['newFailures', 'added']],
  ['failed', CRASH, ['newFailures']],
  [CRASH, CRASH, ['stillFailing']],
  ['failed', 'leaked', ['newFailures']],
  ['leaked', 'failed', ['stillFailing']],
  ['passed', KNOWN, ['stillFailing']],
  [KNOWN, 'passed', ['fixed']],
  ['failed', 'warned', ['fixed']],
  ['failed', 'skipped', ['newlySkipped']],
  ['passed', 'skipped', ['newlySkipped']],
  [undefined, 'skipped', ['added']],
  ['failed', undefined, ['removed']],
  ['failed', 'missing', []],
  ['skipped', 'passed', []],
])('%j and then %j is %j', (before, after, kinds) => {
  const sideOf = (one) => side(one ? [withEnding(typeof one === 'string' ? { status: one } : one)] : []);
  expect(Object.keys(changesOf(sideOf(before), sideOf(after)))).toEqual(kinds);
});

test('a run that was cut short adds and removes nothing', () => {
  const one = side([{ status: 'passed' }]);
  expect([changesOf(one, side([], false)), changesOf(side([], false), one)]).toEqual([{}, {}]);
});

test('a test is much slower only against its peers, and by a second or more', () => {
  const timed = (ms: (at: number) => number) =>
    side(Array.from({ length: 20 }, (_, at) => ({ test: `t${at}`, status: 'passed', ms: ms(at) })));
  const before = timed((at) => (at === 1 ? 10 : 500));
  const slower = (ms: (at: number) => number) => changesOf(before, timed(ms)).slower?.map(({ test }) => test);
  expect(slower((at) => [1500, 900][at] ?? 500)).toEqual(['t0']);
  expect(slower(() => 2000)).toEqual(['t1']);
});

test('a compiler warning that has only moved is not new, and one more of its kind is', () => {
  const at = (...lines: number[]) => lines.map((line) => ({ file: 'a.c', line, message: 'unused' }));
  expect([newWarnings(at(1), at(5)), newWarnings(at(1), at(1, 9))]).toEqual([[], at(9)]);
});

test('a flip with the same inputs is flaky, and one with others is not', () => {
  const flips = new Flips();
  for (const cell of [0, 1, 2]) flips.add(cell, side([{ status: 'passed' }]), side([{ status: 'failed' }]), cell < 2);
  expect(flips.all.map(({ cells, flaky }) => [cells, flaky])).toEqual([
    [[0, 1], true],
    [[2], undefined],
  ]);
});

test("a test's status on every night follows from its last status and the flips", () => {
  const night = fc.constantFrom('passed', 'failed', 'skipped', 'absent', 'no build');
  fc.assert(
    fc.property(fc.array(night, { minLength: 1 }), (truth) => {
      let last: ReturnType<typeof side> | undefined;
      const turns = truth.flatMap((status, at) => {
        if (status === 'no build') return [];
        const [flips, now] = [new Flips(), side(status === 'absent' ? [] : [{ status }])];
        flips.add(0, last, now, false);
        last = now;
        return flips.all.map((flip) => ({ ...flip, night: String(at), cells: ['c'] }));
      });
      const statuses = truth.map((status) => (status === 'no build' ? 'error' : 'passed'));
      const stretches = timelineOf(Object.keys(truth), { id: 'c', statuses }, last?.results.get('a')?.status, turns);
      expect(stretches.flatMap(({ from, to, status }) => Array(to - from + 1).fill(status))).toEqual(
        truth.map((status) => (status === 'absent' || status === 'no build' ? undefined : status)),
      );
    }),
  );
});
