import type { VNode } from 'preact';
import { count } from '../../core/text/quantity.js';
import { Listing } from '../parts/diff.js';
import { Grid } from '../parts/grid.js';
import { Empty, Heading, Scroller, Section } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { LOOKS, Sign } from '../parts/status.js';
import { dayOf, reportHref, timeOf, type ViewProps } from './chunk.js';
import { NightList } from './nights.js';
import { Trends } from './trends.js';

const WORDS = { passed: 'Passing', failed: 'Failing', incomplete: 'Broken' } as const;
const DAY_MS = 86_400_000;
const RECENT = { news: 5, nights: 21 };

export function OverviewView(props: ViewProps): VNode {
  const { nights, status, error, cells, grid } = props.overview;
  const last = nights.at(-1);
  const [sign, tone] = LOOKS[status];
  const green = cells.filter((cell) => cell.status === 'passed').length;
  const age = Math.floor((Date.now() - Date.parse(last?.startedAt ?? '')) / DAY_MS);
  const news = nights
    .filter(({ headline }) => headline)
    .slice(-RECENT.news)
    .reverse();
  const tiles = cells.map((cell) => {
    const night = nights.find(({ id }) => id === cell.night);
    const note = [cell.commit?.slice(0, 10), night !== last && `on ${dayOf(night)}`].filter(Boolean).join(' ');
    return { ...cell, note, href: reportHref(night, href(['cell', cell.id])) ?? href(['night', cell.night]) };
  });
  return (
    <>
      <div class={`verdict ${tone}`}>
        <Heading title={WORDS[status]}>
          <span aria-hidden="true">{sign}</span> {WORDS[status]}
          <span class="rest">
            : {error ? 'the last night could not run' : `${green} of ${count(cells.length, 'cell')} passed`}
          </span>
        </Heading>
        <p class="meta">
          {last && <a href={href(['night', last.id])}>Last night, {timeOf(last)}</a>}
          {last?.hasReport && <a href={reportHref(last)}>Its report</a>}
          {age >= 2 && <span class="status doubtful">△ No night for {age} days</span>}
        </p>
      </div>
      {error && (
        <div class="card">
          <Listing label="Error" text={error} />
        </div>
      )}
      {cells.length > 0 && <Grid grid={grid} all={tiles} />}
      <Section title="News">{news.length > 0 ? <NightList nights={news} /> : <Empty>None so far.</Empty>}</Section>
      {cells.length > 0 && (
        <>
          <Trends {...props} />
          <Section title="The last nights, newest first">
            <Recent {...props} />
          </Section>
        </>
      )}
    </>
  );
}

function Recent({ overview: { nights, cells, series } }: ViewProps): VNode {
  const shown = [...nights.entries()].slice(-RECENT.nights).reverse();
  return (
    <Scroller label="Cells by nights" class="card">
      <table class="list recent">
        <thead>
          <tr>
            <th scope="col">Cell</th>
            {shown.map(([, night]) => (
              <th key={night.id} scope="col" class="cell">
                <a href={href(['night', night.id])}>{dayOf(night).slice(5)}</a>
              </th>
            ))}
            <td class="rest" />
          </tr>
        </thead>
        <tbody>
          {cells.map(({ id }) => {
            const statuses = series.find((one) => one.id === id)?.statuses ?? [];
            return (
              <tr key={id}>
                <th scope="row">{id}</th>
                {shown.map(([at]) => (
                  <td key={at} class="cell">
                    {statuses[at] && <Sign status={statuses[at]} />}
                  </td>
                ))}
                <td />
              </tr>
            );
          })}
        </tbody>
      </table>
    </Scroller>
  );
}
