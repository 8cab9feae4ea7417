import { defineConfig } from 'vitest/config';
import { OFFLINE } from '../../src/testing/offline.js';

export default defineConfig({
  test: {
    include: ['e2e/sweep/*.sweep.ts'],
    exclude: process.env.SWEEP_TREES ? [] : ['e2e/sweep/trees.sweep.ts'],
    globalSetup: ['e2e/support/require-engine.ts'],
    env: OFFLINE,
    reporters: ['verbose'],
    maxWorkers: 1,
    testTimeout: 90 * 60_000,
    hookTimeout: 5 * 60_000,
  },
});
