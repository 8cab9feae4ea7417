// What the site's data files hold. src/web/site reads them. Nights and tests are named, not numbered, so that files of
// two updates still fit together if the second was cut short.

import type { CellStatus } from '../../results/schemas/cell-record.js';
import type { Night, NightCell } from '../../results/schemas/night.js';
import type { RunStatus } from '../../results/schemas/run-record.js';
import type { TestStatus } from '../../results/test-status.js';
import type { GridLayout } from '../grid-layout.js';

export interface SiteChunks {
  overview: SiteOverview;
  tests: SiteTests;
  [name: `nights-${string}`]: readonly NightDetail[];
  [name: `turns-${number}`]: readonly (readonly [test: string, turns: readonly Turn[]])[];
}

export const TURN_FILES = 32;

export const nightsFile = (id: string): `nights-${string}` => `nights-${id.slice(0, 6)}`;

export function turnsFile(test: string): `turns-${number}` {
  let sum = 0;
  for (let at = 0; at < test.length; at++) sum += test.charCodeAt(at);
  return `turns-${sum % TURN_FILES}`;
}

export type NightDetail = Omit<Night, 'flips' | 'images'> & { readonly grid: GridLayout<number> };

export interface NightRow {
  readonly id: string;
  readonly startedAt: string;
  readonly status: RunStatus;
  readonly headline: string;
  readonly hasReport: boolean;
}

/** A figure for each night, or null where there is none. */
export type Figures = (number | null)[];

export interface CellSeries {
  readonly id: string;
  readonly php: string;
  readonly statuses: (CellStatus | null)[];
  readonly failures: Figures;
  readonly skips: Figures;
  readonly coverage: Figures;
}

export interface SiteOverview {
  /** Oldest first. */
  readonly nights: readonly NightRow[];
  /** Of all that is still tested. */
  readonly status: RunStatus;
  readonly error?: string;
  readonly cells: readonly (NightCell & { readonly night: string })[];
  readonly grid: GridLayout<number>;
  readonly series: readonly CellSeries[];
  /** Merged, by source label. */
  readonly coverage: readonly (readonly [php: string, percent: Figures])[];
  readonly badges: readonly string[];
  readonly url?: string;
}

/** Parallel lists, of the tests that the cells have or have had. */
export interface SiteTests {
  readonly cells: readonly string[];
  readonly names: readonly string[];
  /** A character for each cell: the position of its last status in TEST_STATUSES, or `-`. */
  readonly statuses: readonly string[];
  /** The numbers of nights on which it changed, and on which it was flaky. */
  readonly changes: readonly number[];
  readonly flakes: readonly number[];
}

export interface Turn {
  readonly night: string;
  readonly cells: readonly string[];
  readonly from?: TestStatus;
  readonly to?: TestStatus;
  readonly flaky?: boolean;
}
