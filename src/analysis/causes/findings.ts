import type { Finding } from '../../results/schemas/repro.js';
import { isFailure } from '../../results/test-status.js';
import type { Attempt } from '../../runtime/attempts.js';

export type Writing = Pick<Finding, 'written' | 'notWritten' | 'proposed'>;
type TestOutcomes = Pick<Finding, 'cells' | 'tries' | 'outcomes'>;

export function outcomesOf(tries: ReadonlyMap<string, readonly Attempt[]>): TestOutcomes {
  const distinct = new Map<string, TestOutcomes['outcomes'][number]>();
  for (const [cell, attempts] of tries) {
    for (const { status, reason, ending, diff: bytes, mem } of attempts.filter(
      (attempt) => attempt.status !== 'passed',
    )) {
      const diff = isFailure(status) ? bytes : undefined;
      const key = JSON.stringify([status, reason, diff?.toString('latin1')]);
      const cells = [...new Set([...(distinct.get(key)?.cells ?? []), cell])];
      distinct.set(key, {
        status,
        reason,
        ending,
        diff: diff?.toString(),
        mem: distinct.get(key)?.mem ?? mem?.toString(),
        cells,
      });
    }
  }
  const perCell = <T>(value: (failed: readonly Attempt[], all: readonly Attempt[]) => T): Record<string, T> =>
    Object.fromEntries(
      [...tries].map(([cell, all]) => [
        cell,
        value(
          all.filter(({ status }) => isFailure(status)),
          all,
        ),
      ]),
    );
  return {
    cells: perCell((failed, all) => (failed[0] ?? all[0])?.status ?? 'missing'),
    tries: perCell((failed, all) => ({
      runs: all.filter(({ status }) => status !== 'missing').length,
      failures: failed.length,
    })),
    outcomes: [...distinct.values()],
  };
}
