// How cells and runs ended, as pure functions of their records.

import { EXIT } from '../core/error.js';
import { commonestFirst } from '../core/order.js';
import type { CellRecord } from './schemas/cell-record.js';
import type { Gate, Ratio } from './schemas/coverage.js';
import type { RunRecord, RunStatus } from './schemas/run-record.js';
import type { TestResult } from './schemas/test-result.js';
import { countsOf, tidyReason } from './test-result.js';
import { totalCount } from './test-status.js';

const KEPT_REASONS = 5;
const EXIT_CODES = {
  passed: EXIT.passed,
  failed: EXIT.failed,
  incomplete: EXIT.incomplete,
  'nothing-ran': EXIT.incomplete,
  interrupted: EXIT.interrupted,
};

/** Whether every one of its tests is accounted for. */
export function isFinished({ status }: Pick<CellRecord, 'status'>): boolean {
  return status === 'passed' || status === 'failed';
}

export function isAllSkipped({ status, counts }: Pick<CellRecord, 'status' | 'counts'>): boolean {
  return status === 'passed' && counts.skipped === totalCount(counts);
}

/** How many of its selected tests it never meant to finish. They have no result, and never count as passed. */
export function omittedFrom({ affected, bailed = 0 }: Pick<CellRecord, 'affected' | 'bailed'>): number {
  return (affected?.leftOut ?? 0) + bailed;
}

/** Whether it has all of its results, even if they are all skips. */
export function hasEnded({ status, nothingRan }: RunRecord): boolean {
  return status !== 'incomplete' || nothingRan !== undefined;
}

export function runStatusOf(cells: readonly Pick<CellRecord, 'status'>[], gate?: Gate): RunStatus {
  if (cells.length === 0 || !cells.every(isFinished)) return 'incomplete';
  return cells.some(({ status }) => status === 'failed') || gate?.passed === false ? 'failed' : 'passed';
}

/** One of more shards than there is work for. */
export function isIdleShard({ shard, cells, mergedFrom }: RunRecord): boolean {
  return shard !== undefined && shard.of > 1 && cells.length === 0 && !mergedFrom;
}

/** What a cell's record says of its results. */
export function tallyOf(results: readonly TestResult[]): Pick<CellRecord, 'counts' | 'ms' | 'excused'> {
  return {
    counts: countsOf(results),
    ms: results.reduce((sum, { ms = 0 }) => sum + ms, 0),
    excused: results.filter(({ excused }) => excused).length || undefined,
  };
}

/** Holds each source's lines against a percentage. With no source at all, nothing has been shown, and that fails. */
export function gateOf(minimum: number, of: Gate['of'], totals: Readonly<Record<string, { lines: Ratio }>>): Gate {
  const all = Object.entries(totals).map(([php, { lines }]) => [php, lines] as const);
  // The margin keeps 291 of 1,000 from missing 29.1 by a rounding error.
  const passed = all.length > 0 && all.every(([, { hit, found }]) => hit * 100 >= minimum * found - 1e-6);
  return { minimum, of, lines: Object.fromEntries(all), passed };
}

/** Whether tests were selected, and every cell skipped them all. Some of a run's shards cannot tell. */
export function ranNothing({ cells, shard }: Pick<RunRecord, 'cells' | 'shard'>): boolean {
  // That a change reaches no test is an answer.
  return (
    cells.length > 0 &&
    cells.every((cell) => isAllSkipped(cell) && omittedFrom(cell) === 0) &&
    (!shard || shard.parts.length === shard.of)
  );
}

/** The record, made incomplete if nothing ran and that was not allowed. `skips` are its results, if `ranNothing`. */
export function withSkipsJudged(record: RunRecord, skips: readonly TestResult[]): RunRecord {
  if (record.allowSkipped || record.status === 'incomplete' || !ranNothing(record)) return record;
  const firsts = new Map(skips.toReversed().map(({ test, reason }) => [test, tidyReason(reason)]));
  const reasons = commonestFirst(firsts.values()).map(([reason, tests]) => ({ reason, tests }));
  return {
    ...record,
    status: 'incomplete',
    nothingRan: { tests: firsts.size, reasons: reasons.slice(0, KEPT_REASONS) },
  };
}

/** How a run ended. The exit code and the headline are both made from this. */
export function endingOfRun({ status, interrupted, nothingRan }: RunRecord): keyof typeof EXIT_CODES {
  return interrupted ? 'interrupted' : nothingRan ? 'nothing-ran' : status;
}

export function exitCodeOf(record: RunRecord): number {
  return EXIT_CODES[endingOfRun(record)];
}
