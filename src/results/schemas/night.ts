// The summary of a night, which outlives its run.

import { z } from 'zod';
import { CELL_NAMES, CELL_STATUS, COUNTS } from './cell-record.js';
import { RATIO } from './coverage.js';
import { RUN_STATUS } from './run-record.js';
import { flag, number, type Stored, text, texts } from './stored.js';
import { TEST_STATUS } from './test-result.js';

export const HISTORY_FORMAT = 1;

const COMMIT = z.object({ commit: text, subject: text, author: text, date: text });

const NIGHT_CELL = CELL_NAMES.extend({
  php: text.regex(/^\w[\w.-]*$/),
  status: CELL_STATUS,
  counts: COUNTS,
  excused: number.optional(),
  commit: text.optional(),
  lines: RATIO.optional(),
  carriedFrom: text.optional(),
  image: text.optional(),
  /** The kind of error, for a cell that did not finish. */
  error: text.optional(),
});

/** A test's change of status since each cell's last finished result. An end is absent where there was no such test. */
const FLIP = z.object({
  test: text,
  /** Positions in the night's cells. */
  cells: z.array(number),
  from: TEST_STATUS.optional(),
  to: TEST_STATUS.optional(),
  /** It passed on a retry, or changed with its inputs the same. */
  flaky: flag,
});

/** The start of one part of a comparison. */
const CHANGE_LIST = z.object({
  kind: z.enum([
    ...(['newFailures', 'newlySkipped', 'fixed', 'stillFailing', 'flaky', 'added', 'removed', 'slower'] as const),
    ...(['newWarnings', 'coverage', 'commits', 'updates'] as const),
  ]),
  total: number,
  items: z.array(z.object({ name: text, cells: texts, note: text.optional() })),
});

/** A new failure in one source, as far as it was looked into. */
const REGRESSION = z.object({
  test: text,
  cells: texts,
  /** Words to follow "It". */
  cause: text,
  evidence: texts,
  repro: text,
  /** The guilty commit, or those among which it is. */
  suspects: z.array(COMMIT).optional(),
  notes: texts,
});

export const NIGHT = z.object({
  format: z.literal(HISTORY_FORMAT),
  /** That of its run. */
  id: text.regex(/^\w[\w-]*$/),
  startedAt: z.iso.datetime(),
  status: RUN_STATUS,
  /** What stopped the night as a whole. */
  error: text.optional(),
  /** Why nothing was tested, if every test was skipped. */
  nothingRan: text.optional(),
  /** It is the first such night in a row. */
  newlyIdle: flag,
  /** Selectors chose its cells. */
  partial: flag,
  cells: z.array(NIGHT_CELL),
  /** Merged lines, by source label. */
  coverage: z.record(text, RATIO),
  /** What did not finish, and had the time before. Without cells, it is the whole night. */
  broken: z.array(z.object({ cells: texts, message: text })),
  /** The cells that finish again. */
  repaired: texts,
  regressions: z.array(REGRESSION),
  changes: z.array(CHANGE_LIST),
  flips: z.array(FLIP),
  /** The build images that it made. */
  images: texts,
  warnings: texts,
});

/** A night's message that a channel has yet to get. It has no address or password. */
export const PENDING = z.object({
  night: text,
  /** `mail`, or a webhook's variable with a `$` before it. */
  channel: text,
  /** The recipients that are left, if a mail reached the others. */
  to: texts.optional(),
  /** The time until which the service asked to be left alone. */
  notBefore: number.optional(),
});

export type Commit = Stored<typeof COMMIT>;
export type NightCell = Stored<typeof NIGHT_CELL>;
export type Flip = Stored<typeof FLIP>;
export type ChangeList = Stored<typeof CHANGE_LIST>;
export type ChangeKind = ChangeList['kind'];
export type Regression = Stored<typeof REGRESSION>;
export type Night = Stored<typeof NIGHT>;
export type Pending = Stored<typeof PENDING>;
