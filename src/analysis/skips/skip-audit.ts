import { posix } from 'node:path';
import { type IntSize, stemOf } from '../../phpt/twins.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { StoredGuard } from '../../results/schemas/source-notes.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { tidyReason } from '../../results/test-result.js';
import { clausesIn, type GuardedResult, needsOfGuard, sizeGuardedTo } from './guarded-test.js';
import { sizeNamedBy } from './needs.js';
import { describeChange, lackOf, type Remedy, remediesFor } from './remedies.js';

export interface SkipAudit {
  /** How many tests the run has. */
  readonly tests: number;
  /** Tests that every cell skipped. */
  readonly neverRun: readonly { readonly test: string; readonly reason: string; readonly change?: string }[];
  readonly changes: readonly Remedy[];
  readonly broken: readonly { readonly test: string; readonly problem: string; readonly cells: readonly string[] }[];
  /** Tests guarded to `intSize`, with no twin for the other size. */
  readonly noCounterpart: readonly { readonly test: string; readonly intSize: IntSize }[];
}

export interface AuditInput {
  readonly cells: readonly CellRecord[];
  /** By test, then by cell. */
  readonly results: ReadonlyMap<string, ReadonlyMap<string, TestResult>>;
  /** By the label of their source. */
  readonly guards: ReadonlyMap<string, readonly StoredGuard[]>;
}

export function auditSkips({ cells, results, guards }: AuditInput): SkipAudit {
  const bySource = new Map([...guards].map(([php, all]) => [php, new Map(all.map((guard) => [guard.test, guard]))]));
  const tests = new Map(
    [...results].map(([test, byCell]) => [
      test,
      cells.flatMap((cell): GuardedResult[] => {
        const result = byCell.get(cell.id);
        return result ? [{ cell, result, guard: bySource.get(cell.php)?.get(test) }] : [];
      }),
    ]),
  );
  const neverRun = [...tests]
    .filter(([, guarded]) => guarded.every(({ result }) => result.status === 'skipped'))
    .map(([test, guarded]) => ({ test, reason: reasonOf(guarded), lack: lackOf(guarded) }));
  return {
    tests: tests.size,
    neverRun: neverRun.map(({ test, reason, lack }) => ({ test, reason, change: lack && describeChange(lack) })),
    changes: remediesFor(neverRun.flatMap(({ lack }) => (lack ? [lack] : []))),
    broken: [...tests].flatMap(([test, guarded]) => {
      const faults = guarded
        .flatMap((one) => ({ cell: one.cell.id, problem: faultIn(one) }))
        .filter(({ problem }) => problem);
      const problem = faults[0]?.problem;
      return problem ? [{ test, problem, cells: faults.map(({ cell }) => cell) }] : [];
    }),
    noCounterpart: withoutCounterpart(tests, [...guards.values()].flat()),
  };
}

function reasonOf(guarded: readonly GuardedResult[]): string {
  return [...new Set(guarded.map(({ result }) => tidyReason(result.reason)))].join('; ');
}

function faultIn({ cell, result: { status, reason = '', crash, ending }, guard }: GuardedResult): string | undefined {
  if (status === 'skipped' && crash) return `it says skip, and then PHP ${crash}`;
  if (status === 'borked' && crash) return `PHP ${crash} in it`;
  if (status === 'borked' && ending?.kind === 'broken-guard') return reason;
  const needs = needsOfGuard(guard);
  const always = needs.find(({ kind }) => kind === 'impossible');
  if (always) return `it skips on every platform, because ${always.value} is always true`;
  if (new Set(needs.flatMap(({ kind, value }) => (kind === 'intSize' ? [value] : []))).size > 1) {
    return 'it skips with 4-byte and with 8-byte integers';
  }
  const named = status === 'skipped' ? sizeNamedBy(reason) : undefined;
  // A clause that also tests something else may be right, and only terse.
  const hasMore = clausesIn(guard).some(({ message, conditions }) => message === reason && conditions.length > 1);
  if (!named || named !== cell.facts?.intSize || hasMore) return undefined;
  return `it says "${tidyReason(reason)}", and skips where integers have ${named} bytes`;
}

/** A counterpart is in the same folder, is not guarded to the same size, and has the same script or the same name but for the size. */
function withoutCounterpart(
  tests: ReadonlyMap<string, readonly GuardedResult[]>,
  guards: readonly StoredGuard[],
): SkipAudit['noCounterpart'] {
  const guardOf = new Map(guards.map((guard) => [guard.test, guard]));
  const all = [...new Set([...tests.keys(), ...guardOf.keys()])].map((test) => {
    const guard = guardOf.get(test);
    const kinships = [stemOf(test), ...(guard?.script ? [`${posix.dirname(test)}\0${guard.script}`] : [])];
    return { test, kinships, size: sizeGuardedTo(guard, tests.get(test) ?? []) };
  });
  const sizes = new Map<string, Set<IntSize | undefined>>();
  for (const { kinships, size } of all)
    for (const key of kinships) sizes.set(key, (sizes.get(key) ?? new Set()).add(size));
  return all.flatMap(({ test, kinships, size }) =>
    size && tests.has(test) && kinships.every((key) => sizes.get(key)?.size === 1) ? [{ test, intSize: size }] : [],
  );
}
