import type { SampleCell } from '../../src/testing/sample-run.js';

export const TESTS = Array.from({ length: 20_000 }, (_, at) => `ext/e${at % 60}/tests/case_${at}.phpt`);
const CELLS = ['master', 'PHP-8.5', 'PHP-8.4'].flatMap((php) =>
  ['amd64', 'i386', 'arm64', 's390x'].flatMap((arch) => [`${php}-${arch}`, `${php}-${arch}-debug`]),
);

/** Made-up results, of which a fifth are skipped. About 20 tests fail in each cell, and a few of them change nightly. */
export function syntheticCells(night = 0): Record<string, SampleCell> {
  const cellAt = (cell: number): SampleCell => ({
    commit: String(night).padEnd(40, 'a'),
    results: TESTS.map((test, at) => {
      if (at % 5 === 4) return { test, status: 'skipped', reason: `Required extension missing: e${at % 60}` };
      const ms = 20 + ((at * 31 + cell * 7 + night) % 400);
      const fails = at % 1250 === cell % 4 || (at + night * 37 + cell) % 4999 === 0;
      return fails
        ? { test, status: 'failed', ms, diff: `001+ int(${at})\n001- int(0)` }
        : { test, status: 'passed', ms };
    }),
  });
  return Object.fromEntries(CELLS.map((id, cell) => [id, cellAt(cell)]));
}
