import { compareText } from '../../core/order.js';
import { selectedTestOf } from '../../results/test-result.js';
import { type Run, readResults } from '../../store/read/run-reader.js';

/** How long an earlier run's tests took, in few enough bytes to travel in a CI variable. */
export interface Durations {
  /** By cell id, the milliseconds of all its tests. */
  readonly cells: Readonly<Record<string, number>>;
  /** The slowest tests, each as a multiple of an ordinary one. */
  readonly tests: Readonly<Record<string, number>>;
}

const SLOWEST = 100;

export async function durationsOf(run: Run): Promise<Durations> {
  const cells: Record<string, number> = {};
  const multiples = new Map<string, number>();
  for (const { id } of run.record.cells) {
    const times = new Map<string, number>();
    for (const { test, ms = 0 } of await readResults(run, id))
      times.set(selectedTestOf(test), (times.get(selectedTestOf(test)) ?? 0) + Math.max(0, Number(ms) || 0));
    const sorted = slowestFirst(times);
    const sum = (some: typeof sorted): number => some.reduce((total, [, ms]) => total + ms, 0);
    if (sum(sorted) === 0) continue;
    cells[id] = sum(sorted);
    const slow = sorted.splice(0, Math.min(SLOWEST, sorted.length >> 1));
    const ordinary = Math.max(1, sum(sorted) / sorted.length);
    for (const [test, ms] of slow) multiples.set(test, Math.max(multiples.get(test) ?? 0, Math.round(ms / ordinary)));
  }
  return {
    cells,
    tests: Object.fromEntries(
      slowestFirst(multiples)
        .filter(([, times]) => times > 1)
        .slice(0, SLOWEST),
    ),
  };
}

function slowestFirst(times: ReadonlyMap<string, number>): [string, number][] {
  return [...times].sort(([a, first], [b, second]) => second - first || compareText(a, b));
}
