import { type Clause, clausesOf } from '../../phpt/clauses.js';
import type { IntSize } from '../../phpt/twins.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { StoredGuard } from '../../results/schemas/source-notes.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { extension, type Need, needsOfClause, needsOfReason, sizeNamedBy } from './needs.js';

/** A test in one cell: its result, and what its file asks for, as far as the run kept that. */
export interface GuardedResult {
  readonly cell: CellRecord;
  readonly result: TestResult;
  readonly guard: StoredGuard | undefined;
}

export interface ReadClause extends Clause {
  readonly needs: readonly Need[];
  /** Every one of its conditions was understood. */
  readonly complete: boolean;
}

const read = new WeakMap<StoredGuard, ReadClause[]>();

export function clausesIn(guard: StoredGuard | undefined): readonly ReadClause[] {
  if (!guard?.skipif) return [];
  const clauses =
    read.get(guard) ??
    clausesOf(guard.skipif).map((clause) => {
      const needs = needsOfClause(clause);
      return { ...clause, needs: needs.filter((need) => need !== undefined), complete: !needs.includes(undefined) };
    });
  read.set(guard, clauses);
  return clauses;
}

/** All that a test is seen to ask for, whether or not a cell got that far. */
export function needsOfGuard(guard: StoredGuard | undefined): Need[] {
  return [...(guard?.extensions ?? []).map(extension), ...clausesIn(guard).flatMap(({ needs }) => needs)];
}

/** What stood in the way in a cell that skipped the test, or `undefined` if that cannot be told. */
export function obstaclesIn({ result: { reason = '' }, guard }: GuardedResult): readonly Need[] | undefined {
  const fired = clausesIn(guard).filter(({ message }) => (message === '' ? reason === '' : reason.startsWith(message)));
  if (fired.length > 0 && fired.every(({ complete }) => complete)) return fired.flatMap(({ needs }) => needs);
  return needsOfReason(reason);
}

/** The one integer size that a test is guarded to, if any. Without its guard's text, its reasons for skipping tell. */
export function sizeGuardedTo(guard: StoredGuard | undefined, guarded: readonly GuardedResult[]): IntSize | undefined {
  const needs = needsOfGuard(guard);
  if (needs.some(({ kind }) => kind === 'impossible')) return undefined;
  const sizes = new Set(needs.flatMap((need) => (need.kind === 'intSize' ? [need.value] : [])));
  for (const { cell, result } of sizes.size === 0 ? guarded : []) {
    const size = result.status === 'skipped' ? sizeNamedBy(result.reason ?? '') : undefined;
    if (size && cell.facts?.intSize !== size) sizes.add(size);
  }
  return sizes.size === 1 ? [...sizes][0] : undefined;
}
