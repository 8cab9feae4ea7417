import { z } from 'zod';
import { TEST_STATUSES } from '../test-status.js';
import { ENDING } from './ending.js';
import { number, type Stored, text } from './stored.js';

export const TEST_STATUS = z.enum(TEST_STATUSES);

/** A line of results.jsonl. */
export const TEST_RESULT = z.object({
  test: text,
  status: TEST_STATUS,
  reason: text.optional(),
  ending: ENDING.optional(),
  ms: number.optional(),
  /** How PHP crashed in its guard, or in a test that is expected to fail, where the status does not show that. */
  crash: text.optional(),
  /** For a test case that went wrong, where the project has it. */
  file: text.optional(),
  line: number.optional(),
  /** Makes an expected failure of what really was a failure. */
  excused: z.object({ by: z.enum(['known', 'baseline']), status: TEST_STATUS, reason: text.optional() }).optional(),
  /** For a failure that an earlier run had too, the start of the first such run. */
  since: text.optional(),
});

export type TestResult = Stored<typeof TEST_RESULT>;
