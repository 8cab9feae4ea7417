// What the page's data files hold. src/web/report reads them.

import type { FunctionReach } from '../../analysis/untested.js';
import type { LineClass, Pattern } from '../../coverage/reach.js';
import type { CoverageTotals } from '../../results/schemas/coverage.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import type { CompilerWarning } from '../../results/schemas/source-notes.js';
import type { Artefact } from '../../results/test-result.js';
import type { TestStatus } from '../../results/test-status.js';
import type { GridLayout } from '../grid-layout.js';
import type { Headline } from '../words/headline.js';

/** Each file by its name. Cells are named by their position in the record, and sources by theirs in the overview. */
export interface Chunks {
  overview: Overview;
  tests: TestIndex;
  [name: `tests-${number}`]: readonly TestDetail[];
  [name: `cell-${number}`]: CellDetail;
  [name: `log-${number}-${LogName}`]: string;
  [name: `coverage-${number}`]: readonly FileSummary[];
  [name: `code-${number}-${number}`]: readonly FileDetail[];
  [name: `platforms-${number}`]: PlatformLines;
  [name: `functions-${number}`]: readonly FunctionReach[];
}

export type LogName = 'build' | 'tests';
export type ClassCounts = Record<LineClass, number>;

export interface Overview {
  readonly run: Omit<RunRecord, 'invocation'>;
  readonly verdict: Headline;
  readonly grid: GridLayout<number>;
  readonly tests: number;
  readonly differing: number;
  readonly failures: readonly FailureGroup[];
  readonly sources: readonly SourceSummary[];
}

export interface FailureGroup {
  readonly title: string;
  readonly notes: readonly string[];
  readonly total: number;
  /** The first few. */
  readonly tests: readonly { readonly test: string; readonly cells: readonly number[]; readonly gist: string }[];
}

export interface SourceSummary {
  readonly php: string;
  /** The cells that have coverage. Patterns name cells by their position here. */
  readonly cells: readonly string[];
  readonly totals: CoverageTotals;
  readonly classes: ClassCounts;
  readonly shapeConflicts: number;
  readonly untested: number;
}

/** Parallel lists, by the test's name. */
export interface TestIndex {
  readonly names: readonly string[];
  readonly titles: readonly string[];
  /** A character for each cell: the position of its status in TEST_STATUSES, or `-`. */
  readonly statuses: readonly string[];
  /** In the cell where it took longest. */
  readonly ms: readonly number[];
  /** The first test of each `tests-N` file. */
  readonly starts: readonly number[];
}

/** What some cells made of a test, all alike. */
export type Outcome = { readonly cells: number[]; readonly status: TestStatus; readonly reason?: string } & {
  readonly [kind in Artefact]?: string;
};

export interface TestDetail {
  readonly repro: string;
  readonly cause?: readonly string[];
  readonly sources: readonly { readonly php: readonly string[]; readonly text: string }[];
  readonly outcomes: readonly Outcome[];
  readonly ms: readonly (number | null)[];
}

export interface PageFinding {
  readonly test: string;
  readonly text: string;
}

export interface CellDetail {
  readonly shell: string;
  /** `only` has the architectures that give it, unless all of the source's do. */
  readonly warnings?: readonly (CompilerWarning & { readonly only?: readonly string[] })[];
  readonly reports: readonly PageFinding[];
  readonly expected: readonly PageFinding[];
  readonly logs: readonly LogName[];
  /** In the order of the test index. */
  readonly ms: readonly number[];
}

export interface FileSummary {
  readonly path: string;
  readonly chunk: number;
  readonly totals: CoverageTotals;
  readonly classes: ClassCounts;
}

export interface FunctionEntry {
  readonly name: string;
  readonly line: number;
  readonly end: number;
  readonly count: number;
  readonly tests: readonly string[];
}

export interface FileDetail {
  readonly path: string;
  readonly text?: string;
  readonly patterns: readonly (Pattern & { readonly kind: LineClass })[];
  /** With `--per-test`, for each function, how many tests enter it, and the most specific of them. */
  readonly entries?: readonly FunctionEntry[];
  /** For each line that has code: its number, pattern, count, branches taken, and branches. */
  readonly lines: readonly (readonly [line: number, pattern: number, count: number, taken: number, branches: number])[];
}

export interface PlatformRange {
  readonly path: string;
  readonly from: number;
  readonly to: number;
  readonly lines: number;
  /** The other cells did not compile it. */
  readonly conditional: boolean;
  readonly code: string;
}

export interface PlatformLines {
  /** By the cells that ran them. */
  readonly groups: readonly {
    readonly cells: readonly number[];
    readonly cause?: string;
    readonly lines: number;
    readonly ranges: readonly PlatformRange[];
  }[];
  readonly shapeConflicts: readonly { readonly path: string; readonly line: number; readonly shapes: string }[];
}
