import { DEFAULT_BUILD } from '../matrix/tables/builds.js';
import { DEFAULT_MODE } from '../matrix/tables/modes.js';
import type { CellNames } from '../results/schemas/cell-record.js';

export interface GridLayout<T> {
  readonly columns: readonly string[];
  readonly rows: readonly { readonly label: string; readonly cells: readonly (T | undefined)[] }[];
}

/** A column for each architecture, and a row for each source, build and mode. */
export function gridLayout<T extends CellNames>(cells: readonly T[]): GridLayout<T> {
  const rowOf = ({ php, build, mode }: T): string =>
    [php, ...(build === DEFAULT_BUILD ? [] : [build]), ...(mode === DEFAULT_MODE ? [] : [mode])].join(' ');
  const columns = [...new Set(cells.map(({ arch }) => arch))];
  const rows = [...new Set(cells.map(rowOf))].map((label) => ({
    label,
    cells: columns.map((arch) => cells.find((one) => rowOf(one) === label && one.arch === arch)),
  }));
  return { columns, rows };
}

/** The same, with each cell's position in its place. */
export function numberedGrid(cells: readonly CellNames[]): GridLayout<number> {
  const { columns, rows } = gridLayout(cells);
  return {
    columns,
    rows: rows.map((row) => ({ ...row, cells: row.cells.map((cell) => cell && cells.indexOf(cell)) })),
  };
}
