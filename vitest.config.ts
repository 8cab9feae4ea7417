import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

import { OFFLINE } from './src/testing/offline.js';

const MINUTE = 60_000;
/** Set by "npm run test:all". */
const WITH_SLOW = process.env.TEST_ALL === '1';
/** These compile what the other files share, so that no two of them compile the same thing at once. */
const FIRST = ['e2e/quickstart.test.ts', ...(WITH_SLOW ? ['e2e/slow/sources.test.ts'] : [])];
/** These count the engine's containers and images. */
const ALONE = ['e2e/interruption.test.ts', 'e2e/host.test.ts'];
/** Started late, one of these would be left to run on its own. */
const LONGEST = [...FIRST, 'e2e/slow/install.test.ts', 'e2e/slow/guide.test.ts', 'e2e/installed.test.ts'];

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const group = (file: TestSpecification) => file.project.config.sequence.groupOrder;
    const isLong = (file: TestSpecification) => Number(LONGEST.some((path) => file.moduleId.endsWith(path)));
    return (await super.sort(files)).sort((a, b) => group(a) - group(b) || isLong(b) - isLong(a));
  }
}

const endToEnd = (
  name: string,
  groupOrder: number,
  maxWorkers: number | string,
  include: string[],
  exclude: string[] = [],
) => ({
  test: {
    ...{ name, maxWorkers, include, exclude, env: OFFLINE },
    globalSetup: ['e2e/support/require-engine.ts'],
    testTimeout: 20 * MINUTE,
    hookTimeout: 20 * MINUTE,
    sequence: { groupOrder },
  },
});

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          name: 'unit',
          env: OFFLINE,
          include: ['src/**/*.test.ts'],
          maxWorkers: '100%',
          // Loading the source again for each file would take longer than the tests.
          isolate: false,
          testTimeout: 30_000,
          sequence: { groupOrder: 1 },
        },
      },
      // Beside the unit tests, since it begins with downloads.
      endToEnd('e2e-first', 1, '100%', FIRST),
      // Much of a short run is spent waiting for the engine, or on one core.
      endToEnd('e2e', 2, 2, ['e2e/*.test.ts', ...(WITH_SLOW ? ['e2e/slow/*.test.ts'] : [])], [...FIRST, ...ALONE]),
      endToEnd('e2e-alone', 3, 1, ALONE),
    ],
  },
});
