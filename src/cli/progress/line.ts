import { duration } from '../../core/text/quantity.js';
import { describeCounts, totalCount } from '../../results/test-status.js';
import type { Progress, RunListener } from '../../runtime/events.js';

export interface ProgressView {
  readonly listen: RunListener;
  readonly close: () => Promise<void>;
}

/** The time left is shown once the moment of the end has stayed where it is for this long, within this share of it. */
const STEADY_MS = 10_000;
const TOLERANCE = 0.15;

/** Puts one step's progress into words, with the time left at the pace of its current phase. */
export class ProgressLine {
  #phase = '';
  #since = 0;
  /** The expected end, and since when it has been expected. */
  #expected = { end: 0, since: 0 };

  describe({ text, done, total, counts }: Progress, now: number): string {
    if (text !== this.#phase) [this.#phase, this.#since, this.#expected] = [text, now, { end: 0, since: now }];
    if (done === undefined || !total) return text;
    const left = done > 0 && done < total ? this.#timeLeft(done / total, now) : undefined;
    return [`${text} ${done}/${total}`, counts && totalCount(counts) > 0 && describeCounts(counts), left]
      .filter(Boolean)
      .join(', ');
  }

  #timeLeft(share: number, now: number): string | undefined {
    const end = this.#since + (now - this.#since) / share;
    if (Math.abs(end - this.#expected.end) > Math.max(2000, (end - now) * TOLERANCE))
      this.#expected = { end, since: now };
    return now - this.#expected.since >= STEADY_MS ? `${duration(end - now)} left` : undefined;
  }
}

export function titleWidth(steps: readonly { readonly title: string }[]): number {
  return Math.min(40, Math.max(...steps.map(({ title }) => title.length)));
}
