import { z } from 'zod';
import { TOTALS } from './coverage.js';
import { FACTS } from './facts.js';
import { ERROR, flag, number, type Stored, text, texts } from './stored.js';
import { TEST_STATUS } from './test-result.js';

/** A cell in plain words. */
export const CELL_NAMES = z.object({
  id: text,
  /** The source's label, as in the id. */
  php: text,
  /** The source as a `php` value. */
  source: text,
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
  /** A cached build that came from the matrix's registry in this run. */
  pulled: flag,
  /** How many files went to the compiler, or to its cache. */
  compiled: number,
  configure: texts,
});

const COMPILE = BUILD.extend({
  /** Where phpize added extensions: PHP's own build, then each of theirs. The last is `image`. */
  parts: z.array(BUILD.extend({ name: text, release: text.optional() })).optional(),
  ms: number,
});

/** What `--affected` made of the selected tests. */
const AFFECTED = z.object({
  leftOut: number,
  /** For each changed file, and for what is no file's doing, how many tests it brought in. */
  reasons: z.array(z.object({ path: text.optional(), why: text, tests: number })),
});

export const CELL_RECORD = CELL_NAMES.extend({
  status: CELL_STATUS,
  /** `null` until a binary has been built and has run. */
  facts: FACTS.nullable(),
  /** Those that it was to have, as asked for or as its tests made it. */
  extensions: texts.optional(),
  /** The tests that were named added to those. */
  namedByTests: flag,
  services: texts.optional(),
  counts: COUNTS,
  /** The times of its tests together. */
  ms: number.optional(),
  compile: COMPILE.optional(),
  coverage: TOTALS.optional(),
  /** Why its build has no coverage, in a run that collects it. */
  noCoverage: text.optional(),
  /** The wall-clock seconds that each test had. */
  timeout: number.optional(),
  /** How many of its expected failures are failures that are known, or in the baseline. */
  excused: number.optional(),
  affected: AFFECTED.optional(),
  /** How many tests it did not run, since `--bail` stopped it. */
  bailed: number.optional(),
  /** In a nightly run, the hash of all that decides its results. */
  inputs: text.optional(),
  /** The id of the run that its results are from, if it was not run again. */
  carriedFrom: text.optional(),
  error: ERROR.extend({ log: z.enum(['build.log', 'tests.log']).optional() }).optional(),
});

export type Affected = Stored<typeof AFFECTED>;
export type CellNames = Stored<typeof CELL_NAMES>;
export type CellStatus = Stored<typeof CELL_STATUS>;
export type Compile = Stored<typeof COMPILE>;
export type CellRecord = Stored<typeof CELL_RECORD>;
