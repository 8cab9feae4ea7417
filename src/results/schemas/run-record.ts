import { z } from 'zod';
import { CELL_RECORD } from './cell-record.js';
import { GATE, PATCH, TOTALS } from './coverage.js';
import { flag, number, type Stored, text, texts } from './stored.js';

export const RUN_FORMAT = 1;
export const RUN_STATUS = z.enum(['passed', 'failed', 'incomplete']);

const LEFT_OUT = z.object({ id: text, reason: text });

const INVOCATION = z
  .object({
    ...{ cwd: text, file: text, job: text, distro: text },
    ...{ php: texts, arch: texts, build: texts, mode: texts, ext: texts, service: texts, cell: texts, tests: texts },
    ...{ timeout: number, coverage: z.boolean(), diff: text, failUnder: number },
    ...{ perTest: z.boolean(), affected: z.union([z.literal(true), text]), bail: z.boolean() },
    // Two paths, and the JSON of `--pins` with the durations that a shard was chosen by.
    ...{ knownFailures: text, baseline: text, pins: text },
  })
  .partial();

const SHARD = z.object({
  parts: z.array(number).describe('One number, or after a merge several.'),
  of: number,
  plan: text.describe('The hash of the cells and of how they were split.'),
  lists: z.record(text, text).describe('By source label, the hash of all the selected tests.'),
});

const NOTHING_RAN = z.object({
  tests: number,
  reasons: z.array(z.object({ reason: text, tests: number })).describe('The commonest reasons for skipping.'),
});

/** The content of run.json. */
export const RUN_RECORD = z.object({
  format: z.literal(RUN_FORMAT),
  id: text.regex(/^\w[\w.-]*$/),
  status: RUN_STATUS.describe('It is `incomplete` until the run has ended, so a killed run is never green.'),
  startedAt: text,
  finishedAt: text.optional().describe('Absent while the run goes on, or if its process was killed.'),
  interrupted: flag.describe('Ctrl-C or SIGTERM ended it.'),
  tests: texts.describe('The patterns that chose the tests. Empty for the whole suite.'),
  invocation: INVOCATION.optional().describe(
    'How it was asked for. Without this, its cells are made again from their own fields.',
  ),
  rerunOf: text.optional().describe('For `run --failed`, the id of the earlier run.'),
  baseline: text.optional().describe('The id of the run whose failures did not count in this one.'),
  nightly: flag.describe('`nightly` made it, and will remove it in time.'),
  staleKnownFailures: z
    .array(z.object({ test: texts, cell: texts.optional(), kind: texts.optional(), reason: text }))
    .optional()
    .describe('The known failures that failed nowhere.'),
  cells: z.array(CELL_RECORD).describe('See [a cell](#a-cell).'),
  leftOut: z.array(LEFT_OUT).describe('The cells that cannot exist, or were excluded once their version was known.'),
  coverage: z.record(text, TOTALS).describe('Totals of each merged tracefile, by source label.'),
  patch: z.record(text, PATCH).optional().describe('For `--diff`, by source label.'),
  gate: GATE.optional().describe('What `--fail-under` asked for, and found.'),
  mergedFrom: texts.optional().describe('The ids of the runs that `merge` made this one of.'),
  shard: SHARD.optional().describe('Which shards of a matrix it holds.'),
  nothingRan: NOTHING_RAN.optional().describe('Every test was skipped in every cell, which makes it incomplete.'),
  allowSkipped: flag.describe('`--allow-skipped` was given.'),
  gaps: texts.optional().describe('Why the shards that were merged are not the whole run.'),
  warnings: texts,
});

export type RunStatus = Stored<typeof RUN_STATUS>;
export type LeftOut = Stored<typeof LEFT_OUT>;
export type Invocation = Stored<typeof INVOCATION>;
export type ShardRecord = Stored<typeof SHARD>;
export type NothingRan = Stored<typeof NOTHING_RAN>;
export type RunRecord = Stored<typeof RUN_RECORD>;
