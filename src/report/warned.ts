import { groupBy } from '../core/order.js';
import type { Run } from '../store/read/run-reader.js';
import { readResults } from '../store/read/run-reader.js';

/** A test that passed with a warning, such as a deprecation, and the cells where it gave this one. */
export interface Warned {
  readonly test: string;
  readonly reason: string;
  readonly cells: readonly string[];
}

export async function collectWarned(run: Run): Promise<Warned[]> {
  const all: { test: string; reason: string; cell: string }[] = [];
  for (const { id } of run.record.cells.filter(({ counts }) => counts.warned > 0))
    for (const { test, status, reason = '' } of await readResults(run, id))
      if (status === 'warned') all.push({ test, reason, cell: id });
  return [...groupBy(all, ({ test, reason }) => `${test}\0${reason}`).values()].flatMap((same) =>
    same.slice(0, 1).map(({ test, reason }) => ({ test, reason, cells: same.map(({ cell }) => cell) })),
  );
}
