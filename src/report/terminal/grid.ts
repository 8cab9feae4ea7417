import type { CellNames } from '../../results/schemas/cell-record.js';
import { gridLayout } from '../grid-layout.js';
import { type Paint, table } from '../text.js';

export function grid<T extends CellNames>(
  cells: readonly T[],
  mark: (cell: T) => string | undefined,
  paint: Paint,
): string {
  const { columns, rows } = gridLayout(cells);
  const marked = rows.map((row) => [row.label, ...row.cells.map((cell) => (cell && mark(cell)) ?? paint('dim', '-'))]);
  return table([['', ...columns], ...marked]);
}
