import type { VNode } from 'preact';
import { percent } from '../../core/text/quantity.js';
import type { GridLayout } from '../../report/grid-layout.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { Ratio } from '../../results/schemas/coverage.js';
import { describeCounts } from '../../results/test-status.js';
import { isAllSkipped } from '../../results/verdict.js';
import { Scroller } from './layout.js';
import { LOOKS, Status } from './status.js';

export interface GridCell extends Pick<CellRecord, 'id' | 'arch' | 'status' | 'counts' | 'carriedFrom'> {
  readonly href: string;
  readonly lines?: Ratio;
  readonly facts?: CellRecord['facts'];
  readonly note?: string;
}

/** `grid` has positions in `all`. */
export function Grid({ grid, all }: { readonly grid: GridLayout<number>; readonly all: readonly GridCell[] }): VNode {
  const about = (arch: string): string => {
    const facts = all.find((cell) => cell.arch === arch && cell.facts)?.facts;
    return facts ? `${facts.intSize * 8}-bit, ${facts.endian}-endian` : '';
  };
  return (
    <Scroller label="Versions by platforms">
      <table class="grid">
        <thead>
          <tr>
            <th scope="col">PHP</th>
            {grid.columns.map((arch) => (
              <th key={arch} scope="col">
                {arch} <small>{about(arch)}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {grid.rows.map(({ label, cells }) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              {cells.map((at) => {
                const cell = all[at ?? -1];
                return cell ? (
                  <td>
                    <Tile cell={cell} />
                  </td>
                ) : (
                  <td class="absent">
                    <span>no cell</span>
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

function Tile({ cell }: { readonly cell: GridCell }): VNode {
  const notes = [cell.lines && `${percent(cell.lines)} of lines`, cell.note, cell.carriedFrom && 'carried over'].filter(
    Boolean,
  );
  const status = isAllSkipped(cell) ? 'skipped' : cell.status;
  return (
    <a class={`tile ${LOOKS[status][1]}`} href={cell.href} data-cell={cell.id}>
      <span class="arch">{cell.arch}</span>
      <Status status={status} />
      <span class="counts">
        {describeCounts(cell.counts)
          .split(/(?<=,) /)
          .map((part) => (
            <span key={part}>{part} </span>
          ))}
      </span>
      {notes.length > 0 && <span class="note">{notes.join(', ')}</span>}
    </a>
  );
}
