import type { ErrorData } from '../core/error.js';
import type { CoverageTotals, Ratio } from '../coverage/model.js';
import type { PatchCoverage } from '../coverage/patch.js';
import type { CellNames } from '../matrix/cells.js';
import type { KnownFailure } from '../matrix/definition/known-failures.js';
import type { Selectors } from '../matrix/definition/load.js';
import type { BuiltImage } from '../php/build/builder.js';
import type { Revision } from '../source/tree.js';
import type { CellFile } from '../store/paths.js';
import type { BinaryFacts } from '../suite/workspace/facts.js';
import { type Counts, countsOf, type TestResult, totalCount } from './test-result.js';

export const RUN_FORMAT = 1;

export type RunStatus = 'passed' | 'failed' | 'incomplete';
export type CellStatus = 'passed' | 'failed' | 'error' | 'cancelled' | 'running';

/** `project` is the revision of the extension or project under test. */
export type Facts = BinaryFacts & Revision & { readonly project?: Revision };

export interface CellRecord extends CellNames {
  readonly status: CellStatus;
  /** `null` until a binary has been built and has run. */
  readonly facts: Facts | null;
  /** Those that it was to have, as asked for or as its tests made it. */
  readonly extensions?: readonly string[];
  /** The tests that were named added to those. */
  readonly namedByTests?: boolean;
  readonly services?: readonly string[];
  readonly counts: Counts;
  /** The times of its tests together. */
  readonly ms?: number;
  readonly compile?: BuiltImage & { readonly ms: number };
  readonly coverage?: CoverageTotals;
  /** Why its build has no coverage, in a run that collects it. */
  readonly noCoverage?: string;
  /** The wall-clock seconds that each test had. */
  readonly timeout?: number;
  /** How many of its expected failures are failures that are known, or in the baseline. */
  readonly excused?: number;
  /** In a nightly run, the hash of all that decides its results. */
  readonly inputs?: string;
  /** The id of the run that its results are from, if it was not run again. */
  readonly carriedFrom?: string;
  readonly error?: ErrorData & { readonly log?: CellFile };
}

/** A cell that was excluded by its version, or cannot exist. */
export interface LeftOut {
  readonly id: string;
  readonly reason: string;
}

/** How a run was asked for, so that its cells can be made again. */
export interface Invocation extends Selectors {
  readonly timeout?: number;
  readonly coverage?: boolean;
  readonly diff?: string;
  readonly failUnder?: number;
  /** Paths. */
  readonly knownFailures?: string;
  readonly baseline?: string;
  /** JSON, as for `--pins`, with the durations that a shard was chosen by. */
  readonly pins?: string;
}

/** What `--fail-under` asked for, and found. */
export interface Gate {
  /** In percent. */
  readonly minimum: number;
  readonly of: 'changed lines' | 'lines';
  /** By source label. Each must reach the minimum. */
  readonly lines: Readonly<Record<string, Ratio>>;
  readonly passed: boolean;
}

/** Which shards of a matrix a run holds. */
export interface ShardRecord {
  /** One number, or after a merge several. */
  readonly parts: readonly number[];
  readonly of: number;
  /** The hash of the cells and of how they were split. */
  readonly plan: string;
  /** By source label, the hash of all the selected tests. */
  readonly lists: Readonly<Record<string, string>>;
}

export interface NothingRan {
  readonly tests: number;
  /** The commonest reasons for skipping. */
  readonly reasons: readonly { readonly reason: string; readonly tests: number }[];
}

/** The content of run.json. */
export interface RunRecord {
  readonly format: typeof RUN_FORMAT;
  readonly id: string;
  readonly status: RunStatus;
  readonly startedAt: string;
  /** Absent while the run goes on, or if its process was killed. */
  readonly finishedAt?: string;
  readonly interrupted?: boolean;
  /** The patterns that chose the tests. Empty for the whole suite. */
  readonly tests: readonly string[];
  readonly invocation?: Invocation;
  /** The id of the run whose failures alone this one ran. */
  readonly rerunOf?: string;
  /** The id of the run whose failures did not count in this one. */
  readonly baseline?: string;
  /** `nightly` made it, and will remove it in time. */
  readonly nightly?: boolean;
  /** The known failures that failed nowhere. */
  readonly staleKnownFailures?: readonly KnownFailure[];
  readonly cells: readonly CellRecord[];
  readonly leftOut: readonly LeftOut[];
  /** Totals of each merged tracefile, by source label. */
  readonly coverage: Readonly<Record<string, CoverageTotals>>;
  /** For `--diff`, by source label. */
  readonly patch?: Readonly<Record<string, PatchCoverage>>;
  readonly gate?: Gate;
  /** The ids of the runs that `merge` made this one of. */
  readonly mergedFrom?: readonly string[];
  readonly shard?: ShardRecord;
  /** Every test was skipped in every cell, which makes it incomplete. */
  readonly nothingRan?: NothingRan;
  /** That was not to count. */
  readonly allowSkipped?: boolean;
  /** Why the shards that were merged are not the whole run. */
  readonly gaps?: readonly string[];
  readonly warnings: readonly string[];
}

/** Whether every one of its tests is accounted for. */
export function isFinished({ status }: Pick<CellRecord, 'status'>): boolean {
  return status === 'passed' || status === 'failed';
}

export function isAllSkipped({ status, counts }: Pick<CellRecord, 'status' | 'counts'>): boolean {
  return status === 'passed' && counts.skipped === totalCount(counts);
}

/** Whether it has all of its results, even if they are all skips. */
export function hasEnded({ status, nothingRan }: RunRecord): boolean {
  return status !== 'incomplete' || nothingRan !== undefined;
}

export function runStatusOf(cells: readonly Pick<CellRecord, 'status'>[], gate?: Gate): RunStatus {
  if (cells.length === 0 || !cells.every(isFinished)) return 'incomplete';
  return cells.some(({ status }) => status === 'failed') || gate?.passed === false ? 'failed' : 'passed';
}

/** One of more shards than there is work for. */
export function isIdleShard({ shard, cells, mergedFrom }: RunRecord): boolean {
  return shard !== undefined && shard.of > 1 && cells.length === 0 && !mergedFrom;
}

/** What a cell's record says of its results. */
export function tallyOf(results: readonly TestResult[]): Pick<CellRecord, 'counts' | 'ms' | 'excused'> {
  return {
    counts: countsOf(results),
    ms: results.reduce((sum, { ms = 0 }) => sum + ms, 0),
    excused: results.filter(({ excused }) => excused).length || undefined,
  };
}
