import type { TestResult } from './schemas/test-result.js';

export const TEST_STATUSES = [
  'passed',
  'failed',
  'skipped',
  'borked',
  'warned',
  'leaked',
  'xfailed',
  'xleaked',
  'missing',
] as const;

export type TestStatus = (typeof TEST_STATUSES)[number];

export type Counts = Readonly<Record<TestStatus, number>>;

/** `mem` is valgrind's report. */
export const ARTEFACTS = ['diff', 'out', 'exp', 'mem'] as const;
export type Artefact = (typeof ARTEFACTS)[number];

export function zeroCounts(): Record<TestStatus, number> {
  return Object.fromEntries(TEST_STATUSES.map((status) => [status, 0])) as Record<TestStatus, number>;
}

export function countsOf(results: readonly TestResult[]): Counts {
  const counts = zeroCounts();
  for (const { status } of results) counts[status]++;
  return counts;
}

/** The statuses that make a run fail. */
export function isFailure(status: TestStatus): boolean {
  return status === 'failed' || status === 'borked' || status === 'leaked';
}

/** Whether a test failed, though that may not count against its run. */
export function isFailing(result: TestResult | undefined): boolean {
  return result !== undefined && (result.excused !== undefined || isFailure(result.status));
}

/** Guards of the same kind differ in their punctuation: "skip: 64-bit only", "skip - 64-bit only." */
export function tidyReason(reason = ''): string {
  return reason.replace(/^[\s:,.-]+|[\s.]+$/g, '') || 'no reason given';
}

export function failureCount(counts: Counts): number {
  return TEST_STATUSES.filter(isFailure).reduce((sum, status) => sum + counts[status], 0);
}

export function totalCount(counts: Counts): number {
  return TEST_STATUSES.reduce((sum, status) => sum + counts[status], 0);
}

/** `1 failed, 635 passed, 11 skipped`, with what went wrong first. */
export function describeCounts(counts: Counts): string {
  const bad = TEST_STATUSES.filter((status) => isFailure(status) || status === 'missing');
  const present = [...new Set([...bad, ...TEST_STATUSES])].filter((status) => counts[status] > 0);
  return present.map((status) => `${counts[status].toLocaleString('en-US')} ${status}`).join(', ') || 'no tests';
}

/** Whether this is the name of a case that a command reported, and not of a .phpt file. */
export function isCase(test: string): boolean {
  return test.includes('::');
}

/** The test that was selected, for a result named `driver#shared`. */
export function driverOf(test: string): string {
  return isCase(test) ? test : test.replace(/(?<=\.phpt)#.*\.phpt$/s, '');
}

/** Whether the test's own script ran and gave what was expected. */
export function isPass(status: TestStatus): boolean {
  return status === 'passed' || status === 'warned';
}
