import { z } from 'zod';
import { CELL_RECORD } from './cell-record.js';
import { GATE, PATCH, TOTALS } from './coverage.js';
import { flag, number, type Stored, text, texts } from './stored.js';

export const RUN_FORMAT = 1;
export const RUN_STATUS = z.enum(['passed', 'failed', 'incomplete']);

/** A cell that was excluded by its version, or cannot exist. */
const LEFT_OUT = z.object({ id: text, reason: text });

/** How a run was asked for, so that its cells can be made again. */
const INVOCATION = z
  .object({
    ...{ cwd: text, file: text, job: text, distro: text },
    ...{ php: texts, arch: texts, build: texts, mode: texts, ext: texts, service: texts, cell: texts, tests: texts },
    ...{ timeout: number, coverage: z.boolean(), diff: text, failUnder: number },
    ...{ perTest: z.boolean(), affected: z.union([z.literal(true), text]), bail: z.boolean() },
    /** Paths. */
    knownFailures: text,
    baseline: text,
    /** JSON, as for `--pins`, with the durations that a shard was chosen by. */
    pins: text,
  })
  .partial();

/** Which shards of a matrix a run holds. */
const SHARD = z.object({
  /** One number, or after a merge several. */
  parts: z.array(number),
  of: number,
  /** The hash of the cells and of how they were split. */
  plan: text,
  /** By source label, the hash of all the selected tests. */
  lists: z.record(text, text),
});

const NOTHING_RAN = z.object({
  tests: number,
  /** The commonest reasons for skipping. */
  reasons: z.array(z.object({ reason: text, tests: number })),
});

/** The content of run.json. */
export const RUN_RECORD = z.object({
  format: z.literal(RUN_FORMAT),
  id: text.regex(/^\w[\w.-]*$/),
  status: RUN_STATUS,
  startedAt: text,
  /** Absent while the run goes on, or if its process was killed. */
  finishedAt: text.optional(),
  interrupted: flag,
  /** The patterns that chose the tests. Empty for the whole suite. */
  tests: texts,
  invocation: INVOCATION.optional(),
  /** The id of the run whose failures alone this one ran. */
  rerunOf: text.optional(),
  /** The id of the run whose failures did not count in this one. */
  baseline: text.optional(),
  /** `nightly` made it, and will remove it in time. */
  nightly: flag,
  /** The known failures that failed nowhere. */
  staleKnownFailures: z
    .array(z.object({ test: texts, cell: texts.optional(), kind: texts.optional(), reason: text }))
    .optional(),
  cells: z.array(CELL_RECORD),
  leftOut: z.array(LEFT_OUT),
  /** Totals of each merged tracefile, by source label. */
  coverage: z.record(text, TOTALS),
  /** For `--diff`, by source label. */
  patch: z.record(text, PATCH).optional(),
  gate: GATE.optional(),
  /** The ids of the runs that `merge` made this one of. */
  mergedFrom: texts.optional(),
  shard: SHARD.optional(),
  /** Every test was skipped in every cell, which makes it incomplete. */
  nothingRan: NOTHING_RAN.optional(),
  /** That was not to count. */
  allowSkipped: flag,
  /** Why the shards that were merged are not the whole run. */
  gaps: texts.optional(),
  warnings: texts,
});

export type RunStatus = Stored<typeof RUN_STATUS>;
export type LeftOut = Stored<typeof LEFT_OUT>;
export type Invocation = Stored<typeof INVOCATION>;
export type ShardRecord = Stored<typeof SHARD>;
export type NothingRan = Stored<typeof NOTHING_RAN>;
export type RunRecord = Stored<typeof RUN_RECORD>;
