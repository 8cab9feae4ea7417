import { z } from 'zod';
import { number, type Stored, text } from './stored.js';

/** How a test or a command ended, where its status does not say it all. Decisions read this, and never a reason. */
export const ENDING = z.discriminatedUnion('kind', [
  z.object({
    kind: z.enum([
      /** It ran to its end, with a wrong output or a failed assertion. */
      'mismatch',
      'leaked',
      'sanitizer',
      /** It took the runner with it. */
      'runner-died',
      /** Its SKIPIF printed what no guard may. */
      'broken-guard',
      /** Anything else that the runner refuses, such as a missing section. */
      'broken',
      /** The runner skipped it for its EXTENSIONS section, before it looked at the SKIPIF. */
      'lacks-extension',
      'passed-on-retry',
    ]),
  }),
  z.object({ kind: z.literal('exited'), code: number }),
  z.object({ kind: z.literal('crashed'), signal: text }),
  z.object({ kind: z.literal('timed-out'), seconds: number }),
  z.object({ kind: z.literal('over-limit'), limit: z.enum(['output', 'processes']), amount: number.optional() }),
]);

export type Ending = Stored<typeof ENDING>;
