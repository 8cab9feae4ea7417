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

export function zeroCounts(): Record<TestStatus, number> {
  return Object.fromEntries(TEST_STATUSES.map((status) => [status, 0])) as Record<TestStatus, number>;
}

/** The statuses that make a run fail. */
export function isFailure(status: TestStatus): boolean {
  return status === 'failed' || status === 'borked' || status === 'leaked';
}

/** Whether the test's own script ran and gave what was expected. */
export function isPass(status: TestStatus): boolean {
  return status === 'passed' || status === 'warned';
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
