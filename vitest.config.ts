import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;
/** Compiles what the other files share, so that no two of them compile the same thing at once. */
const FIRST = ['e2e/sources.test.ts'];
/** These count the engine's containers and images. */
const ALONE = ['e2e/interruption.test.ts', 'e2e/host.test.ts'];

const endToEnd = (name: string, groupOrder: number, maxWorkers: number, include: string[], exclude: string[] = []) => ({
  test: {
    ...{ name, maxWorkers, include, exclude },
    globalSetup: ['e2e/support/require-engine.ts'],
    testTimeout: 20 * MINUTE,
    hookTimeout: 20 * MINUTE,
    sequence: { groupOrder },
  },
});

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['src/**/*.test.ts'],
          maxWorkers: '100%',
          testTimeout: 30_000,
          sequence: { groupOrder: 0 },
        },
      },
      endToEnd('e2e-first', 1, 1, FIRST),
      // Much of a short run is spent waiting for the engine, or on one core.
      endToEnd('e2e', 2, 2, ['e2e/**/*.test.ts'], [...FIRST, ...ALONE]),
      endToEnd('e2e-alone', 3, 1, ALONE),
    ],
  },
});
