import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count } from '../../core/text/quantity.js';
import type { NightRow } from '../../report/site/data.js';
import { Toggle } from '../parts/controls.js';
import { Heading, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { Status } from '../parts/status.js';
import { reportHref, timeOf, type ViewProps } from './chunk.js';

export function NightsView({ overview, route }: ViewProps): VNode {
  const { news } = route.query;
  const all = useMemo(() => overview.nights.filter(({ headline }) => !news || headline).reverse(), [overview, news]);
  const [shown, more] = useFirst(all, 50);
  return (
    <>
      <Heading title="Nights" />
      <div class="filters">
        <Toggle route={route} name="news" label="Only those with news" />
        <span class="note" role="status">
          {count(all.length, 'night')}
        </span>
      </div>
      {shown.length > 0 && <NightList nights={shown} />}
      {more}
    </>
  );
}

export function NightList({ nights }: { readonly nights: readonly NightRow[] }): VNode {
  return (
    <ul class="card rows nights">
      {nights.map((night) => (
        <li key={night.id}>
          <a href={href(['night', night.id])}>{timeOf(night)}</a>
          <span>
            <Status status={night.status} />
          </span>
          <div class={night.headline ? undefined : 'note'}>{night.headline || 'no news'}</div>
          {night.hasReport && <a href={reportHref(night)}>report</a>}
        </li>
      ))}
    </ul>
  );
}
