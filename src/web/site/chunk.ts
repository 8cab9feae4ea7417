import type { NightRow, SiteChunks, SiteOverview } from '../../report/site/data.js';
import { type Loading, useData } from '../parts/load.js';
import type { Route } from '../parts/route.js';

/** What every view of the site is given. */
export interface ViewProps {
  readonly overview: SiteOverview;
  readonly route: Route;
}

export function useChunk<Name extends keyof SiteChunks>(name: Name | undefined): Loading<SiteChunks[Name]> {
  return useData(name);
}

export const dayOf = (night: Pick<NightRow, 'startedAt'> | undefined): string => night?.startedAt.slice(0, 10) ?? '';

export const timeOf = ({ startedAt }: Pick<NightRow, 'startedAt'>): string =>
  `${startedAt.slice(0, 16).replace('T', ' ')} UTC`;

/** A place in a night's report, while that is kept. */
export function reportHref(night: NightRow | undefined, place = ''): string | undefined {
  return night?.hasReport ? `reports/${night.id}/index.html${place}` : undefined;
}
