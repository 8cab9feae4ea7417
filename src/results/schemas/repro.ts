import { z } from 'zod';
import { CELL_NAMES } from './cell-record.js';
import { ENDING } from './ending.js';
import { RUN_STATUS } from './run-record.js';
import { ERROR, flag, number, type Stored, text, texts } from './stored.js';
import { TEST_STATUS } from './test-result.js';

/** The facts of a binary that a failure is first blamed on. */
export const GENERAL_FACTS = [
  'intSize',
  'largeFiles',
  'endian',
  'version',
  'zts',
  'debug',
  'libc',
  'mode',
  'origin',
] as const;
/** Blamed only when those do not explain it. With two cells, the architecture would explain anything. */
export const PARTICULAR_FACTS = ['opcache', 'jit', 'arch', 'build', 'php'] as const;

const CONDITION = z.object({
  fact: z.enum([...GENERAL_FACTS, ...PARTICULAR_FACTS]),
  // For `version`, a range: `>=8.2` or `<8.2`.
  value: z.union([text, number, z.boolean()]),
});

/** One condition, or two. */
const CAUSE = CONDITION.extend({ and: CONDITION.optional(), or: CONDITION.optional() });

const DECIDING_CELL = CELL_NAMES.extend({ failsIf: z.array(CAUSE) });

/** With neither `cause` nor `candidates`, nothing simple separates the cells. */
const SEPARATION = z.object({
  cause: CAUSE.optional().describe(
    'A fact and its value, which for `version` is a range such as `>=8.2`. A pair has its second fact under `and` or `or`.',
  ),
  candidates: z.array(CAUSE).optional().describe('Equally simple causes that the cells cannot tell apart.'),
  decidingCell: DECIDING_CELL.optional().describe('The cheapest extra cell that would.'),
});

const EXPLANATION = SEPARATION.extend({
  verdict: z
    .enum(['passes', 'platform', 'everywhere', 'flaky', 'untested'])
    .describe(
      "`platform`: it fails in some cells and passes in others. Only this gets a cause. `everywhere`: it fails wherever it runs. `flaky`: it did both in one cell, or passed only on the runner's own retry. `untested`: it neither failed nor passed anywhere.",
    ),
  onlyEmulated: z.boolean().describe('Every cell in which it fails is emulated, so the emulator may be to blame.'),
});

const FINDING = z.object({
  test: text,
  cells: z.record(text, TEST_STATUS).describe("By cell id. A failure in any try is the cell's status."),
  tries: z.record(text, z.object({ runs: number, failures: number })),
  outcomes: z
    .array(
      z.object({
        ...{ status: TEST_STATUS, reason: text.optional(), ending: ENDING.optional() },
        ...{ diff: text.optional(), mem: text.optional(), cells: texts },
      }),
    )
    .describe(
      "Each distinct way in which it did not simply pass. `mem` is valgrind's report, from the first of the cells.",
    ),
  ...EXPLANATION.shape,
  filesDiffer: flag.describe('The sources do not all have the same file under this name.'),
  guard: text.optional().describe('Present only once it has skipped the test in exactly the cells where that failed.'),
  noGuard: text.optional().describe('Why a test with a cause has no guard.'),
  backtrace: z.object({ cell: text, text }).optional(),
  written: texts.optional().describe('Your files that `--write` or `--split` changed or made.'),
  notWritten: text.optional().describe('Why they did not.'),
  proposed: texts.optional().describe("Where the files are instead, in the repro's folder."),
});

/** What `repro --json` prints, and repro.json holds. */
export const REPRO = z.object({
  status: RUN_STATUS,
  tests: z.array(FINDING),
  errors: z.array(ERROR.extend({ cell: text, log: text.optional() })),
  notFound: texts.describe('Tests that `--from` named, and that no source or folder has.'),
  gaps: texts.optional().describe('Why else the failures given with --from have not all been tried.'),
  folder: text,
});

export type Condition = Stored<typeof CONDITION>;
export type Cause = Stored<typeof CAUSE>;
export type DecidingCell = Stored<typeof DECIDING_CELL>;
export type Separation = Stored<typeof SEPARATION>;
export type Explanation = Stored<typeof EXPLANATION>;
export type Finding = Stored<typeof FINDING>;
export type ReproReport = Stored<typeof REPRO>;
