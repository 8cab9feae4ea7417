import { duration } from '../../core/text/quantity.js';
import { describeCounts, totalCount } from '../../results/test-status.js';
import type { Progress, RunListener } from '../../runtime/events.js';

export interface ProgressView {
  readonly listen: RunListener;
  readonly close: () => Promise<void>;
}

/** An estimate from less than this would jump about. */
const SETTLE_MS = 3000;

/** Puts one step's progress into words, with the time left at the pace of its current phase. */
export class ProgressLine {
  #phase = '';
  #since = 0;

  describe({ text, done, total, counts }: Progress, now: number): string {
    if (text !== this.#phase) [this.#phase, this.#since] = [text, now];
    if (done === undefined || !total) return text;
    const elapsed = now - this.#since;
    const left =
      done > 0 && done < total && elapsed >= SETTLE_MS ? `${duration((elapsed / done) * (total - done))} left` : '';
    return [`${text} ${done}/${total}`, counts && totalCount(counts) > 0 && describeCounts(counts), left]
      .filter(Boolean)
      .join(', ');
  }
}

export function titleWidth(steps: readonly { readonly title: string }[]): number {
  return Math.min(40, Math.max(...steps.map(({ title }) => title.length)));
}
