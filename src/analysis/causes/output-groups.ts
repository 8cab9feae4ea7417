import type { CellError } from '../../core/error.js';
import type { Separation } from '../../results/schemas/repro.js';
import { separate } from './cause.js';
import type { Traits } from './traits.js';

/** What a script did. It has an exit code, or else a reason why not. */
export interface ScriptOutcome {
  readonly output: Buffer;
  readonly exitCode?: number;
  readonly reason?: string;
}

/** Cells in which a script did the same, and what sets them apart from the rest. */
export interface OutputGroup extends ScriptOutcome, Separation {
  readonly cells: readonly string[];
}

export interface Evaluation {
  readonly groups: readonly OutputGroup[];
  readonly errors: readonly CellError[];
}

export function groupByOutput(outcomes: readonly (ScriptOutcome & { readonly cell: Traits })[]): OutputGroup[] {
  const same = (a: ScriptOutcome, b: ScriptOutcome): boolean =>
    a.exitCode === b.exitCode && a.reason === b.reason && a.output.equals(b.output);
  const firsts = outcomes.filter((outcome) => outcomes.find((other) => same(outcome, other)) === outcome);
  return firsts.map((first) => {
    const where = (alike: boolean): Traits[] =>
      outcomes.filter((one) => same(one, first) === alike).map(({ cell }) => cell);
    const { output, exitCode, reason } = first;
    return { cells: where(true).map(({ id }) => id), output, exitCode, reason, ...separate(where(true), where(false)) };
  });
}
