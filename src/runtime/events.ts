import type { TestResult } from '../results/schemas/test-result.js';
import type { Counts } from '../results/test-status.js';

/** A line of progress: the base image, a source, a build or a cell. */
export interface Step {
  readonly id: string;
  readonly title: string;
}

export type StepOutcome = 'ok' | 'failed' | 'skipped';

export interface Progress {
  readonly text: string;
  readonly done?: number;
  readonly total?: number;
  readonly counts?: Counts;
}

/** `planned` comes before any other event about its steps, and in a run only once. Every step gets exactly one `finished`. */
export type RunEvent =
  | { readonly type: 'planned'; readonly folder: string; readonly steps: readonly Step[] }
  | ({ readonly type: 'progress'; readonly step: string } & Progress)
  | { readonly type: 'finished'; readonly step: string; readonly outcome: StepOutcome; readonly text: string }
  | { readonly type: 'result'; readonly cell: string; readonly result: TestResult }
  | { readonly type: 'warning'; readonly message: string };

export type RunListener = (event: RunEvent) => void;
