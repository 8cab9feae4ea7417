import { sample } from '../../core/text/quantity.js';
import { coversCell, type KnownFailure } from '../../matrix/definition/known-failures.js';
import { failedBefore, faultOf } from '../../results/endings.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailing, selectedTestOf } from '../../results/test-result.js';
import { isFailure, isPass } from '../../results/test-status.js';
import { isFinished, omittedFrom } from '../../results/verdict.js';
import type { EarlierFailures } from '../../store/read/run-reader.js';
import { caseMatcher } from '../../suite/command/cases.js';
import { testMatcher } from '../../suite/selection/patterns.js';

/** Turns what the runner said of a test into what the run records. */
export type Review = (result: TestResult) => TestResult;

/** Dates the failures that `earlier` had too, and excuses those that are known. With `isBaseline`, both kinds. */
export function reviewFor(
  cell: string,
  known: readonly KnownFailure[],
  earlier?: EarlierFailures,
  isBaseline = false,
  warn: (message: string) => void = () => {},
): Review {
  const entries = known
    .filter((entry) => coversCell(entry, cell))
    .map((entry) => ({ ...entry, fits: matcherOf(entry) }));
  return (result) => {
    const { test, status, reason } = result;
    if (!isFailure(status)) return result;
    const before = earlier?.failing.get(test);
    const since = failedBefore(result, before) ? (before?.since ?? earlier?.startedAt) : undefined;
    const fault = faultOf(result);
    const listed = entries.filter(({ fits }) => fits(test, result.file));
    const entry = listed.find(({ kind }) => !fault || kind?.includes(fault));
    if (!entry && !(since && isBaseline)) {
      if (listed[0])
        warn(
          `${test} is a known failure, but its ${fault === 'sanitizer' ? 'sanitizer report' : fault} in ${cell} is not. If it is, add "kind: ${fault}" to the entry`,
        );
      return { ...result, since };
    }
    return {
      ...result,
      status: status === 'leaked' ? 'xleaked' : 'xfailed',
      reason: entry ? `known failure: ${entry.reason}` : `fails in the baseline too`,
      excused: { by: entry ? 'known' : 'baseline', status, reason },
      since,
    };
  };
}

/** The entries that excused nothing, though their tests passed or, in a run of the whole suite, are gone. */
export function staleEntries(
  { cells, tests, rerunOf }: RunRecord,
  known: readonly KnownFailure[],
  resultsByCell: ReadonlyMap<string, readonly TestResult[]>,
  warn: (message: string) => void,
): KnownFailure[] {
  // A rerun leaves out the failures that were excused.
  if (rerunOf || cells.some((cell) => omittedFrom(cell) > 0)) return [];
  const all = known.map((entry) => ({
    entry,
    fits: matcherOf(entry),
    seen: false,
    open: false,
    passedIn: [] as string[],
  }));
  for (const cell of cells) {
    const own = all.filter(({ entry, open }) => !open && coversCell(entry, cell.id));
    const results = isFinished(cell) ? (resultsByCell.get(cell.id) ?? []) : undefined;
    for (const state of own) {
      const listed = results?.filter(({ test, file }) => state.fits(test, file)) ?? [];
      state.open = !results || listed.some(isFailing);
      state.seen ||= listed.length > 0;
      if (listed.some(({ status }) => isPass(status))) state.passedIn.push(cell.id);
    }
  }
  return all.flatMap(({ entry, seen, open, passedIn }) => {
    const isGone = !seen && tests.length === 0 && cells.some(({ id }) => coversCell(entry, id));
    if (open || (passedIn.length === 0 && !isGone)) return [];
    const finding = isGone ? 'matches no test' : `no longer fails in ${sample(passedIn, 6)}`;
    warn(`the known failure ${sample(entry.test)} ${finding}`);
    return [entry];
  });
}

/** A suite's case can be named as for `run`: by its class, its method, or the `file` that its failure names. */
export function matcherOf({ test: patterns }: KnownFailure): (test: string, file?: string) => boolean {
  const matchers = patterns.map((pattern) => [testMatcher(pattern), caseMatcher(pattern)] as const);
  return (test, file) =>
    matchers.some(
      ([fits, fitsCase]) =>
        fits(test) ||
        (test.includes('#') && fits(selectedTestOf(test))) ||
        (test.includes('::') && (fitsCase(test, file) || (file !== undefined && fits(file)))),
    );
}
