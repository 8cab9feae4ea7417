import { messageOf } from '../core/error.js';
import type { Cell, Target } from '../matrix/cells.js';
import { sourceKeyOf } from '../matrix/cells.js';
import { describeSpec } from '../matrix/source-spec.js';
import type { Progress, RunListener, Step, StepOutcome } from './events.js';

export const BASE_STEP = 'base';
export const sourceStep = (target: Target): string => `source:${sourceKeyOf(target)}`;
export const buildStep = ({ id }: Target): string => `build:${id}`;
export const cellStep = ({ id }: Cell): string => `cell:${id}`;

export const BASE_IMAGE: Step = { id: BASE_STEP, title: 'image   Debian' };

/** The steps that take these cells from their sources to the work named by `verb`. */
export function stepsOf(cells: readonly Cell[], verb = 'test'): Step[] {
  const possible = cells.filter(({ leftOut }) => !leftOut);
  const all = [
    ...(possible.length > 0 && possible.every(({ target }) => target.source.kind === 'installed') ? [] : [BASE_IMAGE]),
    ...possible.map(({ target }) => ({
      id: sourceStep(target),
      title: `source  ${target.source.kind === 'installed' ? sourceKeyOf(target) : describeSpec(target.source)}`,
    })),
    ...possible.map(({ target }) => ({ id: buildStep(target), title: `build   ${target.id}` })),
    ...cells.map((cell) => ({ id: cellStep(cell), title: `${verb.padEnd(7)} ${cell.id}` })),
  ];
  return [...new Map(all.map((step) => [step.id, step])).values()];
}

/** Reports the steps of a run, and sees to it that each ends exactly once. */
export class Steps {
  readonly #emit: RunListener;
  readonly #signal: AbortSignal;
  readonly #open: Set<string>;

  constructor(steps: readonly Step[], folder: string, emit: RunListener, signal: AbortSignal) {
    this.#emit = emit;
    this.#signal = signal;
    this.#open = new Set(steps.map(({ id }) => id));
    emit({ type: 'planned', folder, steps });
  }

  progress(step: string, progress: Progress): void {
    if (this.#open.has(step)) this.#emit({ type: 'progress', step, ...progress });
  }

  finish(step: string, outcome: StepOutcome, text: string): void {
    if (this.#open.delete(step)) this.#emit({ type: 'finished', step, outcome, text });
  }

  /** Ends the step with the outcome of `work`. */
  async follow<T>(step: string, work: Promise<T>, describe: (result: T) => string): Promise<T> {
    try {
      const result = await work;
      this.finish(step, 'ok', describe(result));
      return result;
    } catch (error) {
      this.fail(step, error);
      throw error;
    }
  }

  fail(step: string, error: unknown): void {
    if (this.#signal.aborted) this.finish(step, 'skipped', 'cancelled');
    else this.finish(step, 'failed', messageOf(error).split('\n', 1)[0] ?? '');
  }

  finishRest(): void {
    for (const step of this.#open) this.finish(step, 'skipped', this.#signal.aborted ? 'cancelled' : 'not run');
  }
}
