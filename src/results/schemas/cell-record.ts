import { z } from 'zod';
import { TOTALS } from './coverage.js';
import { FACTS } from './facts.js';
import { ERROR, flag, number, type Stored, text, texts } from './stored.js';
import { TEST_STATUS } from './test-result.js';

/** A cell in plain words. */
export const CELL_NAMES = z.object({
  id: text,
  php: text.describe("The source's label, as in the id."),
  source: text.describe('The source as a `php` value.'),
  arch: text,
  build: text,
  mode: text,
});

export const CELL_STATUS = z.enum(['passed', 'failed', 'error', 'cancelled', 'running']);
export const COUNTS = z.object(
  Object.fromEntries(TEST_STATUS.options.map((status) => [status, number])) as Record<
    z.infer<typeof TEST_STATUS>,
    typeof number
  >,
);

const BUILD = z.object({
  image: text,
  how: z.enum(['cached', 'incremental', 'clean']),
  pulled: flag.describe("A cached build that came from the matrix's registry in this run."),
  compiled: number.describe('How many files went to the compiler, or to its cache.'),
  configure: texts,
});

const COMPILE = BUILD.extend({
  parts: z
    .array(BUILD.extend({ name: text, release: text.optional() }))
    .optional()
    .describe("Where phpize added extensions: PHP's own build, then each of theirs. The last is `image`."),
  ms: number,
});

const AFFECTED = z.object({
  leftOut: number.describe('How many it left out.'),
  reasons: z
    .array(z.object({ path: text.optional(), why: text, tests: number }))
    .describe(
      'How many tests each changed file brought in. A reason without a `path` is one such as a missing record.',
    ),
});

export const CELL_RECORD = CELL_NAMES.extend({
  status: CELL_STATUS,
  facts: FACTS.nullable().describe('See [facts](#facts). `null` until a binary has run.'),
  extensions: texts.optional().describe('Those that it was to have.'),
  namedByTests: flag.describe('The names of its tests added to those.'),
  services: texts.optional(),
  counts: COUNTS.describe('How many tests have each status.'),
  ms: number.optional().describe('The times of its tests together.'),
  compile: COMPILE.optional().describe('Under `--watch`, `image` is the one that the container started from.'),
  coverage: TOTALS.optional().describe('The totals of its tracefile.'),
  noCoverage: text.optional().describe('Why its build has no coverage, in a run that collects it.'),
  timeout: number.optional().describe('The wall-clock seconds that each test had.'),
  excused: number
    .optional()
    .describe('How many of its expected failures are failures that are known, or in the baseline.'),
  affected: AFFECTED.optional().describe('What `--affected` made of the selected tests.'),
  bailed: number.optional().describe('How many tests it did not run, since `--bail` stopped it.'),
  inputs: text.optional().describe('In a nightly run, the hash of all that decides its results.'),
  carriedFrom: text.optional().describe('The id of the run that its results are from, if it was not run again.'),
  error: ERROR.extend({ log: z.enum(['build.log', 'tests.log']).optional() })
    .optional()
    .describe('Why it did not finish. `log` names the file that has more.'),
});

export type Affected = Stored<typeof AFFECTED>;
export type CellNames = Stored<typeof CELL_NAMES>;
export type CellStatus = Stored<typeof CELL_STATUS>;
export type Compile = Stored<typeof COMPILE>;
export type CellRecord = Stored<typeof CELL_RECORD>;
