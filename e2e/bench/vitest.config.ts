import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['e2e/bench/*.bench.ts'], maxWorkers: 1, testTimeout: 60 * 60_000, disableConsoleIntercept: true },
});
