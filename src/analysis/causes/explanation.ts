import { passedOnRetry } from '../../results/endings.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { Explanation, Separation } from '../../results/schemas/repro.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure, isPass } from '../../results/test-status.js';
import { separate } from './cause.js';
import { type Traits, traitsOf } from './traits.js';

/** Each try of one test, by cell id. */
export type Tries = ReadonlyMap<string, readonly (TestResult & { readonly diff?: Buffer })[]>;

/** What PHP says when the C library refuses it a large file. A name that shows an overflow is a missing file's. */
const TOO_LARGE = /Value too large for defined data type|File too large|stat failed for (?!.*(214748364|E\+\d))/;

/** Explains tests by their results in these cells. Cells that skip a test, or never ran it, say nothing about it. */
export function explainer(records: readonly CellRecord[]): (tries: Tries) => Explanation {
  const cells = records.flatMap((record) => (record.facts ? [traitsOf(record, record.facts)] : []));
  const known = new Map<string, Separation>();
  return (tries) => {
    const where = (test: (result: TestResult) => boolean): Traits[] =>
      cells.filter(({ id }) => tries.get(id)?.some(test));
    const failing = where(({ status }) => isFailure(status));
    const passing = where(({ status }) => isPass(status));
    const onlyEmulated = failing.length > 0 && failing.every(({ emulated }) => emulated);
    if (failing.some((cell) => passing.includes(cell)) || where(passedOnRetry).length > 0) {
      return { verdict: 'flaky', onlyEmulated };
    }
    if (failing.length === 0) return { verdict: passing.length > 0 ? 'passes' : 'untested', onlyEmulated };
    if (passing.length === 0) return { verdict: 'everywhere', onlyEmulated };

    // Large files and large integers mostly go together, and only the output can tell which it was.
    const isRefused = ({ id, largeFiles }: Traits): boolean =>
      largeFiles === false && tries.get(id)?.some(({ diff }) => diff && TOO_LARGE.test(diff.toString())) === true;
    if (failing.every(isRefused) && passing.every(({ largeFiles }) => largeFiles))
      return { verdict: 'platform', onlyEmulated, cause: { fact: 'largeFiles', value: false } };

    const key = JSON.stringify([failing, passing].map((side) => side.map(({ id }) => id)));
    const separation = known.get(key) ?? separate(failing, passing);
    known.set(key, separation);
    return { verdict: 'platform', onlyEmulated, ...separation };
  };
}
