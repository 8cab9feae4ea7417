import type { RunRecord } from '../../results/schemas/run-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { ranNothing, withSkipsJudged } from '../../results/verdict.js';
import type { Run } from './run-reader.js';
import { readResults } from './run-reader.js';

/** The results of a run in which every test was skipped. Of any other, none are read. */
export async function readSkipsIfAll(run: Run): Promise<TestResult[]> {
  const cells = ranNothing(run.record) ? run.record.cells : [];
  return (await Promise.all(cells.map(({ id }) => readResults(run, id)))).flat();
}

/** The run's record, made incomplete if nothing ran and that was not allowed. */
export async function judgeSkips(run: Run): Promise<RunRecord> {
  return withSkipsJudged(run.record, await readSkipsIfAll(run));
}
