import type { CellSeries, Turn } from '../../report/site/data.js';
import type { TestStatus } from '../../results/test-status.js';

/** Nights in a row, by position, on which a test had one status. It has none where it or its cell's result is absent. */
export interface Stretch {
  from: number;
  readonly to: number;
  readonly status?: TestStatus;
}

/** Works back from a test's last status in a cell, through its changes. `nights` are the ids, oldest first. */
export function timelineOf(
  nights: readonly string[],
  { id, statuses }: Pick<CellSeries, 'id' | 'statuses'>,
  last: TestStatus | undefined,
  turns: readonly Turn[],
): Stretch[] {
  const own = new Map(turns.filter(({ cells }) => cells.includes(id)).map((turn) => [turn.night, turn]));
  const stretches: Stretch[] = [];
  let current = last;
  for (let at = nights.length - 1; at >= 0; at--) {
    const turn = own.get(nights[at] ?? '');
    const status = statuses[at] === 'passed' || statuses[at] === 'failed' ? (turn ? turn.to : current) : undefined;
    if (stretches[0] && stretches[0].status === status) stretches[0].from = at;
    else stretches.unshift({ from: at, to: at, status });
    if (turn) current = turn.from;
  }
  return stretches;
}
