// A test's statuses come as a character for each cell: the position in TEST_STATUSES, or `-`.

import type { TestStatus } from '../../results/test-status.js';
import { isFailure, TEST_STATUSES } from '../../results/test-status.js';

const isBad = (status: TestStatus): boolean => isFailure(status) || status === 'missing';
export const codesOf = (wanted: (status: TestStatus) => boolean): string =>
  TEST_STATUSES.flatMap((status, code) => (wanted(status) ? code : [])).join('');
export const FAILING = new RegExp(`[${codesOf(isBad)}]`);

export function statusAt(statuses: string, cell: number): TestStatus | undefined {
  return TEST_STATUSES[Number.parseInt(statuses.charAt(cell), 10)];
}
