import { defineConfig } from 'vitest/config';
import { OFFLINE } from '../../src/testing/offline.js';

export default defineConfig({
  test: {
    include: ['e2e/bench/*.bench.ts'],
    env: OFFLINE,
    maxWorkers: 1,
    testTimeout: 60 * 60_000,
    hookTimeout: 120_000,
    disableConsoleIntercept: true,
  },
});
