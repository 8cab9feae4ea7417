import type { CellError } from '../../core/error.js';
import { passedOnRetry } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { tidyReason } from '../../results/test-result.js';
import { isPass } from '../../results/test-status.js';

export interface Verification {
  readonly tries: number;
  /** Without its guard, the test passed every time in `cells`, and did not in `neededIn`. */
  readonly needless: readonly {
    readonly test: string;
    readonly cells: readonly string[];
    readonly neededIn: readonly string[];
    readonly reason: string;
  }[];
  /** Without its guard, the test did not pass in any cell that skips it. */
  readonly needed: readonly {
    readonly test: string;
    readonly cells: readonly string[];
    readonly outcome: string;
    readonly ending?: Ending;
  }[];
  /** Skipped by something that cannot be taken out: a redirect, the runner itself, or a file that is gone. */
  readonly unverified: readonly { readonly test: string; readonly cells: readonly string[] }[];
  readonly errors: readonly CellError[];
  readonly warnings: readonly string[];
}

/** One skip, and what the test did there without its guard. */
export interface GuardCheck {
  readonly cell: string;
  readonly skip: TestResult;
  readonly result: TestResult | undefined;
}

export function isSteadyPass(result: TestResult): boolean {
  return isPass(result.status) && !passedOnRetry(result);
}

export function summarise(checks: readonly GuardCheck[]): Pick<Verification, 'needless' | 'needed' | 'unverified'> {
  const byTest = new Map<string, GuardCheck[]>();
  for (const check of checks) byTest.set(check.skip.test, [...(byTest.get(check.skip.test) ?? []), check]);
  const tests = [...byTest]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([test, all]) => {
      const tried = all.filter(({ result }) => result && result.status !== 'skipped');
      const passed = tried.filter(({ result }) => result && isSteadyPass(result));
      return {
        test,
        passed,
        failed: tried.filter((one) => !passed.includes(one)),
        untried: all.filter((one) => !tried.includes(one)),
      };
    });
  const ids = (some: readonly GuardCheck[]): string[] => some.map(({ cell }) => cell);
  return {
    needless: tests
      .filter(({ passed }) => passed.length > 0)
      .map(({ test, passed, failed }) => ({
        test,
        cells: ids(passed),
        neededIn: ids(failed),
        reason: tidyReason(passed[0]?.skip.reason),
      })),
    needed: tests
      .filter(({ passed, failed }) => passed.length === 0 && failed.length > 0)
      .map(({ test, failed }) => ({
        test,
        cells: ids(failed),
        outcome: failed[0]?.result?.reason ?? failed[0]?.result?.status ?? '',
        ending: failed[0]?.result?.ending,
      })),
    unverified: tests
      .filter(({ untried }) => untried.length > 0)
      .map(({ test, untried }) => ({ test, cells: ids(untried) })),
  };
}
