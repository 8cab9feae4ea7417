import type { Cell } from '../../matrix/cells.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isCase, selectedTestOf } from '../../results/test-result.js';
import { suiteIn } from '../../suite/command/cases.js';

/** Of all that an unfinished cell has, the results that need no second run. */
export function standingResults(
  all: readonly TestResult[],
  earlier: CellRecord,
  cell: Cell,
  listing: readonly string[] = [],
): TestResult[] {
  // An error that no missing test explains casts doubt on them all.
  if (earlier.error?.code === 'suite' && !all.some(({ status }) => status === 'missing')) return [];
  return all.filter(
    ({ test, status }) =>
      status !== 'missing' &&
      // Nothing says whether a command's cases, or the tests that one redirects to, are all there.
      (!isCase(test) || suiteIn(test, listing) !== undefined) &&
      selectedTestOf(test) === test &&
      // Tests skip when their database is gone.
      !(status === 'skipped' && cell.services.length > 0),
  );
}
