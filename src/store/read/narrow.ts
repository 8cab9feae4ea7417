import picomatch from 'picomatch';
import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import { runStatusOf } from '../../results/verdict.js';
import type { Run } from './run-reader.js';

export interface CellFilter {
  /** Labels of sources, or the values that they came from. */
  readonly php?: readonly string[];
  /** Globs on cell ids. */
  readonly cell?: readonly string[];
}

/** The run as if it had only some of its cells. Totals stay only for the sources that keep all of theirs. */
export function narrowRun(run: Run, { php, cell: globs }: CellFilter): Run {
  if (!php && !globs) return run;
  const { record } = run;
  const matching = (
    flag: string,
    values: readonly string[] | undefined,
    fits: (value: string, cell: CellRecord) => boolean,
  ): readonly CellRecord[] => {
    const absent = values?.length === 0 ? '' : values?.find((value) => !record.cells.some((cell) => fits(value, cell)));
    if (absent === undefined) return record.cells.filter((cell) => values?.some((value) => fits(value, cell)) ?? true);
    const hint = `Its cells: ${sample(
      record.cells.map(({ id }) => id),
      24,
    )}`;
    throw new PhpMatrixError('usage', `${flag} "${absent}" matches no cell of the run ${record.id}`, hint);
  };
  const ofSources = matching('--php', php, (value, cell) => cell.php === value || cell.source === value);
  const cells = matching('--cell', globs, (glob, { id }) => picomatch.isMatch(id, glob, { nocase: true })).filter(
    (cell) => ofSources.includes(cell),
  );
  if (cells.length === 0) throw new PhpMatrixError('usage', 'no cell matches both --php and --cell', 'Leave one out.');
  if (cells.length === record.cells.length) return run;

  const whole = <T>(byLabel: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(
      Object.entries(byLabel).filter(([label]) =>
        record.cells.every((cell) => cell.php !== label || cells.includes(cell)),
      ),
    );
  const status = record.finishedAt && !record.nothingRan ? runStatusOf(cells, record.gate) : 'incomplete';
  return {
    ...run,
    record: { ...record, cells, status, coverage: whole(record.coverage), patch: record.patch && whole(record.patch) },
  };
}
