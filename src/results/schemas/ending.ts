import { z } from 'zod';
import { number, type Stored, text } from './stored.js';

/** How a test or a command ended, where its status does not say it all. Decisions read this, and never a reason. */
export const ENDING = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('mismatch') }).describe('It ran to its end, with a wrong output or a failed assertion.'),
  z.object({ kind: z.literal('crashed'), signal: text }).describe('A signal ended it.'),
  z.object({ kind: z.literal('timed-out'), seconds: number }).describe('It was killed at its time limit.'),
  z
    .object({ kind: z.literal('over-limit'), limit: z.enum(['output', 'processes']), amount: number.optional() })
    .describe('It was killed at another limit.'),
  z.object({ kind: z.literal('exited'), code: number }).describe('A command ended with another code than 0.'),
  z.object({ kind: z.literal('leaked') }).describe('A debug build or valgrind reported on it.'),
  z.object({ kind: z.literal('sanitizer') }).describe('A sanitizer reported on it.'),
  z.object({ kind: z.literal('runner-died') }).describe('It took the runner with it.'),
  z.object({ kind: z.literal('broken-guard') }).describe('Its SKIPIF printed what no guard may.'),
  z.object({ kind: z.literal('broken') }).describe('Anything else that the runner refuses, such as a missing section.'),
  z
    .object({ kind: z.literal('lacks-extension') })
    .describe('The runner skipped it for its EXTENSIONS section, before it looked at the SKIPIF.'),
  z.object({ kind: z.literal('passed-on-retry') }).describe('It failed, and passed when the runner tried it again.'),
]);

export type Ending = Stored<typeof ENDING>;
