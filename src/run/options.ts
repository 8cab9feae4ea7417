import type { Cell } from '../matrix/cells.js';
import type { ShardRecord } from '../results/schemas/run-record.js';
import type { KeptCells } from '../runtime/kept-cells.js';
import type { SessionOptions } from '../runtime/session.js';
import type { Run, StoredCell } from '../store/read/run-reader.js';
import type { Selection } from '../suite/selection/selection.js';
import type { Shard } from './plan/shards.js';

export interface RunOptions extends SessionOptions {
  /** The run's folder. By default `.phpmatrix/runs/<id>` in the project. */
  readonly out?: string;
  /** `false` collects no coverage. The binaries are the same either way. */
  readonly coverage?: boolean;
  /** The run may pass though every test is skipped in every cell. */
  readonly allowSkipped?: boolean;
  /** A commit, tag or branch. The run reports on the lines changed since it left that. */
  readonly diff?: string;
  /** The run fails below this percentage: of the changed lines with `diff`, and otherwise of all. */
  readonly failUnder?: number;
  /** Also records which functions each test enters. */
  readonly perTest?: boolean;
  /** Runs only the tests that the changes can reach: those since this commit or branch, or with `true` since that record. */
  readonly affected?: string | true;
  /** Stops each cell soon after its first failure. */
  readonly bail?: boolean;
  /** A file of known failures, in place of the matrix's. */
  readonly knownFailures?: string;
  /** An earlier run, whose failures do not fail this one. */
  readonly baseline?: Run;
  /** Runs only this part of the matrix. Merging all the parts gives the whole run. */
  readonly shard?: Shard;
  /** An earlier run, by whose times the shards are balanced. Every shard must be given the same. */
  readonly durations?: Run;
}

export type CoverageDemands = Pick<RunOptions, 'diff' | 'failUnder'>;

/** The part of a matrix that a run is limited to. `planned` is always all of the matrix's cells. */
export interface Subset {
  /** The id of the run whose failures it is. */
  readonly of?: string;
  readonly cells: (planned: readonly Cell[]) => readonly Cell[];
  readonly tests: (cell: Cell, all: Selection, warn: (message: string) => void, planned: readonly Cell[]) => Selection;
  readonly shardOf?: (planned: readonly Cell[]) => ShardRecord;
}

/** What makes a run one night of a series. */
interface NightlySeries {
  /** The folder of its runs. */
  readonly home: string;
  /** The last finished result of each cell, by id. */
  readonly previous: ReadonlyMap<string, StoredCell>;
  /** Runs even the cells whose inputs are unchanged. */
  readonly force: boolean;
  /** How often a new failure must fail again. */
  readonly reruns: number;
  /** Stands in for the error of a source, by its label. */
  readonly errors?: ReadonlyMap<string, Error>;
}

/** What sets a run apart from a plain one. */
export interface RunVariant {
  readonly subset?: Subset;
  readonly series?: NightlySeries;
  readonly kept?: KeptCells;
  /** The run that this one finishes, in its own folder. */
  readonly unfinished?: Run;
}
