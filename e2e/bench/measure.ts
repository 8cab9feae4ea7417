import type { Page } from 'playwright-core';

/** Prints and gives the median of several tries, in milliseconds. */
export async function measure(what: string, tries: number, work: (round: number) => Promise<unknown>) {
  const times: number[] = [];
  for (let round = 0; round < tries; round++) {
    const started = performance.now();
    await work(round);
    times.push(performance.now() - started);
  }
  const median = Math.round(times.sort((a, b) => a - b)[tries >> 1]);
  console.log(`${String(median).padStart(7)} ms  ${what}`);
  return median;
}

/** Loads a page afresh, until it shows `selector`. */
export async function reach(page: Page, url: string, selector: string): Promise<void> {
  await page.goto('about:blank');
  await page.goto(url);
  await page.waitForSelector(selector);
}
