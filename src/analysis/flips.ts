import { passedOnRetry } from '../results/endings.js';
import type { Flip } from '../results/schemas/night.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { isFailing } from '../results/test-result.js';
import { isPass } from '../results/test-status.js';
import type { Side } from './comparison.js';

/** Gathers a night's changes of status, with the cells that changed alike together. */
export class Flips {
  readonly #all = new Map<string, Flip & { readonly cells: number[] }>();

  get all(): Flip[] {
    return [...this.#all.values()];
  }

  /** A cell's first results are its starting point, and no change. */
  add(cell: number, before: Side | undefined, after: Side, sameInputs: boolean): void {
    const note = (test: string, then: TestResult | undefined, now: TestResult | undefined): void => {
      const turned = (a?: TestResult, b?: TestResult): boolean => isFailing(a) && b !== undefined && isPass(b.status);
      const flaky =
        (now && passedOnRetry(now)) || (sameInputs && (turned(then, now) || turned(now, then))) || undefined;
      const [from, to] = [(before ? then : now)?.status, now?.status];
      if (from === to && !flaky) return;
      const key = `${from} ${to} ${flaky} ${test}`;
      const flip = this.#all.get(key) ?? { test, cells: [], from, to, flaky };
      flip.cells.push(cell);
      this.#all.set(key, flip);
    };
    for (const [test, now] of after.results) note(test, before?.results.get(test), now);
    for (const [test, then] of before?.results ?? []) if (!after.results.has(test)) note(test, then, undefined);
  }
}
