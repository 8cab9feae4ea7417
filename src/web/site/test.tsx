import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count, sample } from '../../core/text/quantity.js';
import { type SiteOverview, type Turn, turnsFile } from '../../report/site/data.js';
import { Empty, Heading, NotFound, Path, Pending, Section, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { LOOKS, Status } from '../parts/status.js';
import { statusAt } from '../parts/status-codes.js';
import { dayOf, reportHref, timeOf, useChunk, type ViewProps } from './chunk.js';
import { type Stretch, timelineOf } from './timeline.js';

export function TestView({ overview, route }: ViewProps): VNode {
  const name = route.path.join('/');
  const [index, file] = [useChunk('tests'), useChunk(turnsFile(name))];
  const turns = useMemo(() => file.data?.find(([test]) => test === name)?.[1].toReversed() ?? [], [file.data, name]);
  if (!index.data || !file.data) return <Pending of={index.data ? file : index} />;
  const { names, statuses, flakes, cells } = index.data;
  const at = names.indexOf(name);
  if (at < 0) return <NotFound what={`test ${name}`} />;
  const { nights, series } = overview;
  const ids = nights.map(({ id }) => id);
  const [codes = '', flaky = 0] = [statuses[at], flakes[at]];
  const report =
    /\d/.test(codes) &&
    reportHref(
      nights.findLast(({ hasReport }) => hasReport),
      href(['test', name]),
    );
  return (
    <>
      <Heading title={name}>
        <Path path={name} />
      </Heading>
      <p class="meta">
        {flaky > 0 && <span class="status doubtful">flaky on {count(flaky, 'night')}</span>}
        {report && <a href={report}>Its source and output in the last report</a>}
      </p>
      <Section title={`From ${dayOf(nights[0])} to ${dayOf(nights.at(-1))}`}>
        <ul class="card rows timelines">
          {cells.map((id, cell) => {
            const [own = { id, statuses: [] }, now] = [series.find((one) => one.id === id), statusAt(codes, cell)];
            return (
              <li key={id} data-cell={id}>
                <span>{id}</span>
                <Timeline nights={nights} stretches={timelineOf(ids, own, now, turns)} />
                <span>{now ? <Status status={now} /> : <span class="note">no such test</span>}</span>
              </li>
            );
          })}
        </ul>
      </Section>
      <Section title="Changes">
        {turns.length > 0 ? <Turns nights={nights} turns={turns} /> : <Empty>Its status has never changed.</Empty>}
      </Section>
    </>
  );
}

type Nights = Pick<SiteOverview, 'nights'>;

function Timeline({ nights, stretches }: Nights & { readonly stretches: readonly Stretch[] }): VNode {
  return (
    <div class="timeline">
      {stretches.map(({ from, to, status }) => {
        const label = `${status ?? 'no result'}, ${[...new Set([from, to].map((at) => dayOf(nights[at])))].join(' to ')}`;
        const [sign, tone] = status ? LOOKS[status] : [];
        return (
          <span key={from} class={tone} style={{ flexGrow: to - from + 1 }} role="img" aria-label={label} title={label}>
            {sign}
          </span>
        );
      })}
    </div>
  );
}

function Turns({ nights, turns }: Nights & { readonly turns: readonly Turn[] }): VNode {
  const [shown, more] = useFirst(turns, 30);
  return (
    <>
      <ul class="card rows nights">
        {shown.map(({ night, cells, from, to, flaky }) => {
          const row = nights.find(({ id }) => id === night);
          return (
            <li key={night + cells[0]}>
              <a href={href(['night', night])}>{row ? timeOf(row) : night}</a>
              <div>
                {from ? <Status status={from} /> : 'added'} → {to ? <Status status={to} /> : 'removed'}{' '}
                <span class="note">in {sample(cells, 4)}</span>
              </div>
              {flaky && <span class="status doubtful">flaky</span>}
            </li>
          );
        })}
      </ul>
      {more}
    </>
  );
}
