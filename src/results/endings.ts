// What follows from how a test ended.

import type { Ending } from './schemas/ending.js';
import type { TestResult } from './schemas/test-result.js';
import { isFailing } from './test-result.js';
import type { TestStatus } from './test-status.js';

/** The kinds of failure that are worse than a wrong output. */
export const FAULTS = ['crash', 'timeout', 'leak', 'sanitizer'] as const;
export type Fault = (typeof FAULTS)[number];

type Ended = Pick<TestResult, 'ending'>;

const FAULT_OF: Readonly<Partial<Record<Ending['kind'], Fault>>> = {
  crashed: 'crash',
  'runner-died': 'crash',
  'timed-out': 'timeout',
  'over-limit': 'timeout',
  leaked: 'leak',
  sanitizer: 'sanitizer',
};

/** Linux's numbers, which are not those of every machine that this program runs on. */
const SIGNALS = 'HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM'.split(' ');

/** What makes a failure worse than a wrong output, if anything does. */
export function faultOf({ ending }: Ended): Fault | undefined {
  return ending && FAULT_OF[ending.kind];
}

/** Whether a failure is one that the earlier result had too. One of a worse or another kind is not. */
export function failedBefore(now: TestResult, before: TestResult | undefined): boolean {
  const fault = faultOf(now);
  return before !== undefined && isFailing(before) && (fault === undefined || fault === faultOf(before));
}

/** Whether it crashed or was killed, and so has no whole output. */
export function isCutShort(result: Ended): boolean {
  return faultOf(result) === 'crash' || faultOf(result) === 'timeout';
}

/** Whether PHP itself broke, so that a debugger has something to show. */
export function hasCrashed({ ending }: Ended): boolean {
  return ending?.kind === 'crashed' && ending.signal !== 'SIGKILL';
}

export function lacksExtension({ ending }: Ended): boolean {
  return ending?.kind === 'lacks-extension';
}

export function passedOnRetry({ ending }: Ended): boolean {
  return ending?.kind === 'passed-on-retry';
}

export function endingOfSignal(signal: number): Ending {
  return { kind: 'crashed', signal: SIGNALS[signal - 1] ? `SIG${SIGNALS[signal - 1]}` : `signal ${signal}` };
}

/** From a shell's exit status. */
export function endingOfExit(status: number): Ending {
  return status > 128 && status < 160 ? endingOfSignal(status - 128) : { kind: 'exited', code: status };
}

/** From a status of run-tests.php, and the words that it has for some cases. */
export function endingOfStatus(status: TestStatus, said = ''): Ending | undefined {
  if (status === 'failed') return { kind: 'mismatch' };
  if (status === 'leaked') return { kind: 'leaked' };
  if (status === 'borked') return { kind: said.includes('SKIPIF') ? 'broken-guard' : 'broken' };
  if (status === 'skipped' && /^Required extensions? missing/.test(said)) return { kind: 'lacks-extension' };
  return status === 'warned' && /passed on retry/i.test(said) ? { kind: 'passed-on-retry' } : undefined;
}
