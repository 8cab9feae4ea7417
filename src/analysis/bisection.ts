import type { Compile } from '../results/schemas/cell-record.js';
import type { Commit } from '../results/schemas/night.js';

export type Mark = 'good' | 'bad' | 'skip';

export interface BisectStep extends Commit {
  readonly mark: Mark;
  /** The test's status, or why it did not run. */
  readonly reason: string;
  readonly diff?: string;
  readonly compile?: Compile;
}

export interface Bisection {
  readonly test: string;
  readonly cell: string;
  readonly good: string;
  readonly bad: string;
  /** Absent if commits that could not be tested hide it. */
  readonly firstBad?: Commit;
  /** The commits that could be the first bad one, newest first. */
  readonly suspects: readonly Commit[];
  readonly steps: readonly BisectStep[];
  readonly warnings: readonly string[];
}
