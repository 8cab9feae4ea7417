import type { Chunks, Overview } from '../../report/page/data.js';
import { type Loading, useData } from '../parts/load.js';
import type { Route } from '../parts/route.js';

/** What every view of the report is given. */
export interface ViewProps {
  readonly overview: Overview;
  readonly route: Route;
}

export function useChunk<Name extends keyof Chunks>(name: Name | undefined): Loading<Chunks[Name]> {
  return useData(name);
}
