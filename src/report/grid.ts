import { DEFAULT_BUILD } from '../matrix/builds.js';
import type { CellNames } from '../matrix/cells.js';
import { DEFAULT_MODE } from '../matrix/modes.js';
import { type Paint, table } from './text.js';

/** A column for each architecture, and a row for each source, build and mode. */
export function grid<T extends CellNames>(
  cells: readonly T[],
  mark: (cell: T) => string | undefined,
  paint: Paint,
): string {
  const rowOf = ({ php, build, mode }: T): string =>
    [php, ...(build === DEFAULT_BUILD ? [] : [build]), ...(mode === DEFAULT_MODE ? [] : [mode])].join(' ');
  const columns = [...new Set(cells.map(({ arch }) => arch))];
  const rows = [...new Set(cells.map(rowOf))].map((row) => [
    row,
    ...columns.map((arch) => {
      const cell = cells.find((one) => rowOf(one) === row && one.arch === arch);
      return (cell && mark(cell)) ?? paint('dim', '-');
    }),
  ]);
  return table([['', ...columns], ...rows]);
}
