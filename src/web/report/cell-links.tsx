import type { VNode } from 'preact';
import type { Overview } from '../../report/page/data.js';
import { href } from '../parts/route.js';

const SHOWN = 6;

/** `cells` are positions in the run. */
export function CellLinks({
  overview,
  cells,
  all = false,
}: {
  readonly overview: Overview;
  readonly cells: readonly number[];
  readonly all?: boolean;
}): VNode {
  if (cells.length > 2 && cells.length === overview.run.cells.length)
    return <span class="chip">all {cells.length} cells</span>;
  const shown = all ? cells : cells.slice(0, SHOWN);
  return (
    <span class="chips">
      {shown.map((cell) => {
        const id = overview.run.cells[cell]?.id ?? '';
        return (
          <a key={id} class="chip" href={href(['cell', id])}>
            {id}
          </a>
        );
      })}
      {cells.length > shown.length && <span class="note">and {cells.length - shown.length} more</span>}
    </span>
  );
}
