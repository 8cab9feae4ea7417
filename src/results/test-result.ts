import type { TestResult } from './schemas/test-result.js';
import type { Counts } from './test-status.js';
import { isFailure, zeroCounts } from './test-status.js';

/** `mem` is valgrind's report. */
export const ARTEFACTS = ['diff', 'out', 'exp', 'mem'] as const;
export type Artefact = (typeof ARTEFACTS)[number];

export function countsOf(results: readonly TestResult[]): Counts {
  const counts = zeroCounts();
  for (const { status } of results) counts[status]++;
  return counts;
}

/** Whether a test failed, though that may not count against its run. */
export function isFailing(result: TestResult | undefined): boolean {
  return result !== undefined && (result.excused !== undefined || isFailure(result.status));
}

/** Guards of the same kind differ in their punctuation: "skip: 64-bit only", "skip - 64-bit only." */
export function tidyReason(reason = ''): string {
  return reason.replace(/^[\s:,.-]+|[\s.]+$/g, '') || 'no reason given';
}

/** Whether this is the name of a case that a command reported, and not of a .phpt file. */
export function isCase(test: string): boolean {
  return test.includes('::');
}

/** The test that was selected, for a result named `driver#shared`. */
export function selectedTestOf(test: string): string {
  return isCase(test) ? test : test.replace(/(?<=\.phpt)#.*\.phpt$/s, '');
}
