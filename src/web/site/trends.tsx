import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupBy } from '../../core/order.js';
import type { Figures, SiteOverview } from '../../report/site/data.js';
import { Choice } from '../parts/controls.js';
import { Empty, Section } from '../parts/layout.js';
import type { ViewProps } from './chunk.js';
import { type Line, Plot } from './plot.js';

const SPANS = [
  ['', 'All nights'],
  ['90', 'Last 90'],
  ['30', 'Last 30'],
] as const;

export function Trends({ overview, route }: ViewProps): VNode {
  const { branch, span } = route.query;
  const labels = [...new Set(overview.series.map(({ php }) => php))];
  const { nights, plots } = useMemo(() => {
    const from = -(Number(span) || 0);
    const cut = (lines: readonly Line[]): Line[] =>
      lines
        .map(([label, figures]): Line => [label, figures.slice(from)])
        .filter(([, all]) => all.some((one) => one !== null));
    const each = branch ? '' : ', in the worst cell';
    return {
      nights: overview.nights.slice(from),
      plots: [
        { title: `Failures${each}`, unit: '', lines: cut(linesOf(overview, 'failures', branch)) },
        { title: `Skips${each}`, unit: '', lines: cut(linesOf(overview, 'skips', branch)) },
        {
          title: 'Line coverage',
          unit: '%',
          lines: cut(branch ? linesOf(overview, 'coverage', branch) : overview.coverage),
        },
      ].filter(({ lines }) => lines.length > 0),
    };
  }, [overview, branch, span]);
  return (
    <Section title="Over time">
      <div class="filters">
        <Choice
          route={route}
          name="branch"
          label="Branch"
          options={[['', 'All branches'], ...labels.map((php) => [php, `Cells of ${php}`] as const)]}
        />
        <Choice route={route} name="span" label="Nights" options={SPANS} />
      </div>
      {plots.length === 0 && <Empty>No cell finished on these nights.</Empty>}
      <div class="columns">
        {plots.map((plot) => (
          <Plot key={plot.title} nights={nights} {...plot} />
        ))}
      </div>
    </Section>
  );
}

/** A line for each cell of a branch, or else for each branch. */
function linesOf({ series, nights }: SiteOverview, kind: 'failures' | 'skips' | 'coverage', branch?: string): Line[] {
  if (branch)
    return series.filter(({ php }) => php === branch).map((cell) => [cell.id.slice(branch.length + 1), cell[kind]]);
  const worst = (all: readonly Figures[]): Figures =>
    nights.map((_, at) => {
      const known = all.flatMap((figures) => figures[at] ?? []);
      return known.length > 0 ? Math.max(...known) : null;
    });
  return [...groupBy(series, ({ php }) => php)].map(([php, cells]) => [php, worst(cells.map((cell) => cell[kind]))]);
}
