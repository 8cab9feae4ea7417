import type { VNode } from 'preact';
import { percent } from '../../core/quantity.js';
import type { Overview } from '../../report/page/data.js';
import { isAllSkipped } from '../../report/verdict.js';
import type { CellRecord } from '../../store/record.js';
import { describeCounts } from '../../suite/result.js';
import { Scroller } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { LOOKS, Status } from '../parts/status.js';

export function Grid({ overview: { grid, run } }: { readonly overview: Overview }): VNode {
  const about = (arch: string): string => {
    const facts = run.cells.find((cell) => cell.arch === arch && cell.facts)?.facts;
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
              {cells.map((at, column) => {
                const cell = run.cells[at ?? -1];
                return cell ? (
                  <td>
                    <Tile cell={cell} arch={grid.columns[column]} />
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

function Tile({ cell, arch }: { readonly cell: CellRecord; readonly arch: string | undefined }): VNode {
  const status = isAllSkipped(cell) ? 'skipped' : cell.status;
  return (
    <a class={`tile ${LOOKS[status][1]}`} href={href(['cell', cell.id])} data-cell={cell.id}>
      <span class="arch">{arch}</span>
      <Status status={status} />
      <span class="counts">
        {describeCounts(cell.counts)
          .split(/(?<=,) /)
          .map((part) => (
            <span key={part}>{part} </span>
          ))}
      </span>
      {cell.coverage && <span class="note">{percent(cell.coverage.lines)} of lines</span>}
    </a>
  );
}
