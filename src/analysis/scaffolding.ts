import type { CellError } from '../core/error.js';
import type { IntSize } from '../phpt/twins.js';
import type { Ending } from '../results/schemas/ending.js';
import type { TestStatus } from '../results/test-status.js';
import type { FunctionReach } from './untested.js';

export interface ScaffoldedTest {
  readonly path: string;
  /** The one integer size that it runs with, if the output depends on that. */
  readonly intSize?: IntSize;
  readonly cases: number;
  /** Calls that are only a comment in it, because no output could be recorded for them. */
  readonly leftOut: readonly { readonly case: string; readonly reason: string; readonly ending?: Ending }[];
  /** Its status as written, by cell. */
  readonly cells: Readonly<Record<string, TestStatus>>;
}

/** What `scaffold` did. */
export interface Scaffolding {
  readonly name: string;
  readonly signature: string;
  /** The cells whose output was recorded, one for each integer size. */
  readonly recordedIn: readonly string[];
  readonly written: readonly ScaffoldedTest[];
  /** How much of its C function the tests ran, where the build has coverage. */
  readonly reach?: Pick<FunctionReach, 'calls' | 'lines' | 'unreached'>;
  /** Files that were there already. */
  readonly kept: readonly string[];
  readonly errors: readonly CellError[];
}
