import type { CellError } from '../../core/error.js';
import type { RunStatus } from '../../results/run-record.js';
import { isFailure, type TestStatus } from '../../results/test-result.js';
import type { Attempt } from '../../runtime/attempts.js';
import type { Explanation } from './explanation.js';

/** What `repro --json` prints, and repro.json holds. */
export interface ReproReport {
  readonly status: RunStatus;
  readonly tests: readonly Finding[];
  readonly errors: readonly CellError[];
  /** Tests that `--from` named, and that no source or folder has. */
  readonly notFound: readonly string[];
  /** Why else the failures given with --from have not all been tried. */
  readonly gaps?: readonly string[];
  readonly folder: string;
}

export interface Writing {
  /** The user's files that were changed or made. */
  readonly written?: readonly string[];
  readonly notWritten?: string;
  /** Where the files are instead, in the repro's folder. */
  readonly proposed?: readonly string[];
}

/** What happened to one test in each cell. */
export interface TestOutcomes {
  /** A failure in any try is the cell's status. */
  readonly cells: Readonly<Record<string, TestStatus>>;
  readonly tries: Readonly<Record<string, { readonly runs: number; readonly failures: number }>>;
  /** Each distinct way in which it did not simply pass. */
  readonly outcomes: readonly {
    readonly status: TestStatus;
    readonly reason?: string;
    readonly diff?: string;
    /** valgrind's report, from the first of the cells. */
    readonly mem?: string;
    readonly cells: readonly string[];
  }[];
}

export interface Finding extends TestOutcomes, Explanation, Writing {
  readonly test: string;
  /** The sources do not all have the same file under this name. */
  readonly filesDiffer?: boolean;
  /** Present only once it has skipped the test in exactly the cells where that failed. */
  readonly guard?: string;
  /** Why a test with a cause has no guard. */
  readonly noGuard?: string;
  readonly backtrace?: { readonly cell: string; readonly text: string };
}

export function outcomesOf(tries: ReadonlyMap<string, readonly Attempt[]>): TestOutcomes {
  const distinct = new Map<string, TestOutcomes['outcomes'][number]>();
  for (const [cell, attempts] of tries) {
    for (const { status, reason, diff: bytes, mem } of attempts.filter((attempt) => attempt.status !== 'passed')) {
      const diff = isFailure(status) ? bytes : undefined;
      const key = JSON.stringify([status, reason, diff?.toString('latin1')]);
      const cells = [...new Set([...(distinct.get(key)?.cells ?? []), cell])];
      distinct.set(key, {
        status,
        reason,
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
