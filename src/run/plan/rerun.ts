import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import { selectedTestOf } from '../../results/test-result.js';
import { isFailure } from '../../results/test-status.js';
import { type Run, readResults } from '../../store/read/run-reader.js';
import { justFor } from '../../suite/selection/selection.js';
import type { Subset } from '../options.js';

/**
 * What keeps a run from being green: each cell's failures, and whatever an unfinished cell has no result for.
 * `undefined` if there is nothing. With `strict`, each of those cells must still be in the matrix.
 */
export async function failuresOf(run: Run, strict: boolean): Promise<Subset | undefined> {
  const { id: runId, cells } = run.record;
  const open = new Map<string, { failed: Set<string>; settled: Set<string> | undefined }>();
  for (const { id, status } of cells.filter((cell) => cell.status !== 'passed')) {
    const results = await readResults(run, id);
    const owed = results.filter((result) => isFailure(result.status) || result.status === 'missing');
    // A cell that was killed, or never knew its tests, has not recorded what it owes.
    const unrecorded = status === 'running' || owed.length === 0;
    const settled = unrecorded ? new Set(results.map(({ test }) => selectedTestOf(test))) : undefined;
    open.set(id, { failed: new Set(owed.map(({ test }) => selectedTestOf(test))), settled });
  }
  if (open.size === 0) return undefined;

  return {
    of: runId,
    cells: (planned) => cellsAmong(planned, [...open.keys()], runId, strict),
    tests: (cell, all, warn) => {
      const { failed, settled } = open.get(cell.id) ?? { failed: new Set<string>() };
      const unsettled = settled ? [...all.tests.values()].filter((name) => !settled.has(name)) : [];
      const wanted = justFor(all, [...failed, ...unsettled]);
      const names = new Set(wanted.tests.values());
      const gone = [...failed].filter((name) => !names.has(name));
      if (gone.length > 0) warn(`${cell.id} no longer has ${sample(gone)}, which did not pass in ${runId}`);
      // A cell can go wrong after its last test, and then there is nothing to leave out.
      return settled && wanted.tests.size === 0 ? all : wanted;
    },
  };
}

/** The planned cells that have these ids. Without `strict`, one is enough. */
export function cellsAmong(planned: readonly Cell[], ids: readonly string[], runId: string, strict: boolean): Cell[] {
  const found = planned.filter(({ id }) => ids.includes(id));
  const absent = ids.filter((id) => !found.some((cell) => cell.id === id));
  if (found.length > 0 && (absent.length === 0 || !strict)) return found;
  const have = planned.map(({ id }) => id);
  throw new PhpMatrixError(
    'usage',
    `the matrix does not have ${sample(absent, 6)} of the run ${runId}`,
    `It has ${sample(have, 12)}. Add what is missing, or name the cells to use with --cell.`,
  );
}
