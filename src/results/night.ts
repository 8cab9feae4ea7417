// The summary of a night, which outlives its run.

import type { Ratio } from '../coverage/model.js';
import type { CellNames } from '../matrix/cells.js';
import type { Commit } from '../source/git/commit-log.js';
import type { CellStatus, RunStatus } from './run-record.js';
import type { Counts, TestStatus } from './test-result.js';

export const HISTORY_FORMAT = 1;

export interface NightCell extends CellNames {
  readonly status: CellStatus;
  readonly counts: Counts;
  readonly excused?: number;
  readonly commit?: string;
  readonly lines?: Ratio;
  readonly carriedFrom?: string;
  readonly image?: string;
  /** The kind of error, for a cell that did not finish. */
  readonly error?: string;
}

/** A test's change of status since each cell's last finished result. An end is absent where there was no such test. */
export interface Flip {
  readonly test: string;
  /** Positions in the night's cells. */
  readonly cells: readonly number[];
  readonly from?: TestStatus;
  readonly to?: TestStatus;
  /** It passed on a retry, or changed with its inputs the same. */
  readonly flaky?: boolean;
}

export type ChangeKind =
  | 'newFailures'
  | 'newlySkipped'
  | 'fixed'
  | 'stillFailing'
  | 'flaky'
  | 'added'
  | 'removed'
  | 'slower'
  | 'newWarnings'
  | 'coverage'
  | 'commits';

/** The start of one part of a comparison. */
export interface ChangeList {
  readonly kind: ChangeKind;
  readonly total: number;
  readonly items: readonly { readonly name: string; readonly cells: readonly string[]; readonly note?: string }[];
}

/** A new failure in one source, as far as it was looked into. */
export interface Regression {
  readonly test: string;
  readonly cells: readonly string[];
  /** Words to follow "It". */
  readonly cause: string;
  readonly evidence: readonly string[];
  readonly repro: string;
  /** The guilty commit, or those among which it is. */
  readonly suspects?: readonly Commit[];
  readonly notes: readonly string[];
}

export interface Night {
  readonly format: typeof HISTORY_FORMAT;
  /** That of its run. */
  readonly id: string;
  readonly startedAt: string;
  readonly status: RunStatus;
  /** What stopped the night as a whole. */
  readonly error?: string;
  /** Why nothing was tested, if every test was skipped. */
  readonly nothingRan?: string;
  /** It is the first such night in a row. */
  readonly newlyIdle?: boolean;
  /** Selectors chose its cells. */
  readonly partial?: boolean;
  readonly cells: readonly NightCell[];
  /** Merged lines, by source label. */
  readonly coverage: Readonly<Record<string, Ratio>>;
  /** What did not finish, and had the time before. Without cells, it is the whole night. */
  readonly broken: readonly { readonly cells: readonly string[]; readonly message: string }[];
  /** The cells that finish again. */
  readonly repaired: readonly string[];
  readonly regressions: readonly Regression[];
  readonly changes: readonly ChangeList[];
  readonly flips: readonly Flip[];
  /** The build images that it made. */
  readonly images: readonly string[];
  readonly warnings: readonly string[];
}
