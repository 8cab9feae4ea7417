import type { Ratio } from '../../results/schemas/coverage.js';
import type { Night } from '../../results/schemas/night.js';
import { failureCount } from '../../results/test-status.js';
import { isFinished } from '../../results/verdict.js';
import type { CellSeries, SiteOverview } from './data.js';

/** The figures of every cell and source that there has been, night by night. */
export function seriesOf(nights: readonly Night[]): Pick<SiteOverview, 'series' | 'coverage'> {
  const blank = (): null[] => nights.map(() => null);
  const percentOf = (lines: Ratio | undefined): number | null =>
    lines?.found ? Math.floor((lines.hit * 10_000) / lines.found) / 100 : null;
  const series = new Map<string, CellSeries>();
  for (const [at, { cells }] of nights.entries()) {
    for (const cell of cells) {
      const { id, php, status, counts, excused = 0, lines } = cell;
      const own: CellSeries = series.get(id) ?? {
        id,
        php,
        statuses: blank(),
        failures: blank(),
        skips: blank(),
        coverage: blank(),
      };
      series.set(id, own);
      own.statuses[at] = status;
      if (!isFinished(cell)) continue;
      own.failures[at] = failureCount(counts) + excused;
      own.skips[at] = counts.skipped;
      own.coverage[at] = percentOf(lines);
    }
  }
  const labels = new Set(nights.flatMap(({ coverage }) => Object.keys(coverage)));
  return {
    series: [...series.values()],
    coverage: [...labels].map((php) => [php, nights.map(({ coverage }) => percentOf(coverage[php]))]),
  };
}
