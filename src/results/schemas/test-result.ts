import { z } from 'zod';
import { TEST_STATUSES } from '../test-status.js';
import { ENDING } from './ending.js';
import { number, type Stored, text } from './stored.js';

export const TEST_STATUS = z.enum(TEST_STATUSES);

/** A line of results.jsonl. */
export const TEST_RESULT = z.object({
  test: text.describe(
    "A test from your disk is named from the project's root, or outside the project from its own folder. A redirected test is `<driver>#<shared test>`.",
  ),
  status: TEST_STATUS.describe('`missing` is a test that was selected and never reported.'),
  reason: text.optional().describe('For people. Its words can change.'),
  ending: ENDING.optional().describe('See [endings](#endings). `readResults` adds it where a run stored none.'),
  ms: number.optional().describe('The time of its scripts together. Absent if none ran, as for a missing extension.'),
  crash: text
    .optional()
    .describe(
      'How PHP crashed in its guard, or in a test that is expected to fail, where the status does not show that.',
    ),
  file: text
    .optional()
    .describe('For a case of a suite that went wrong, where the project has it. Its message is its `.diff`.'),
  line: number.optional(),
  excused: z
    .object({ by: z.enum(['known', 'baseline']), status: TEST_STATUS, reason: text.optional() })
    .optional()
    .describe('Makes an expected failure of what really was a failure.'),
  since: text.optional().describe('For a failure that an earlier run had too, the start of the first such run.'),
});

export type TestResult = Stored<typeof TEST_RESULT>;
