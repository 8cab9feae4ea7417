import { type Explanation, explainer } from '../analysis/explanation.js';
import type { Run } from '../store/run-reader.js';
import { readArtefact, readResults, readResultsByTest } from '../store/run-reader.js';
import { failureCount, isFailure, type TestStatus } from '../suite/result.js';

/** One way in which a test failed, and the cells where it did. */
export interface Failure {
  readonly test: string;
  readonly status: TestStatus;
  readonly reason: string | undefined;
  readonly diff: string | undefined;
  /** valgrind's report, from the first of the cells. */
  readonly mem?: string;
  readonly cells: string[];
}

/** The first `limit` failing tests by name, each distinct diff once, and how many tests fail in all. */
export async function collectFailures(run: Run, limit: number): Promise<{ failures: Failure[]; tests: number }> {
  const cells = run.record.cells.filter(({ counts }) => failureCount(counts) > 0);
  const perCell = await Promise.all(
    cells.map(async ({ id }) => (await readResults(run, id)).map((result) => ({ ...result, cell: id }))),
  );
  const failed = perCell.flat().filter(({ status }) => isFailure(status));
  const tests = [...new Set(failed.map(({ test }) => test))].sort();
  const failures = new Map<string, Failure>();
  for (const name of tests.slice(0, limit)) {
    for (const { test, status, reason, cell } of failed.filter((result) => result.test === name)) {
      const diff = (await readArtefact(run, cell, test, 'diff'))?.toString();
      const mem = (await readArtefact(run, cell, test, 'mem'))?.toString();
      const key = JSON.stringify([test, status, reason, diff]);
      const failure = failures.get(key) ?? { test, status, reason, diff, mem, cells: [] };
      failure.cells.push(cell);
      failures.set(key, failure);
    }
  }
  return { failures: [...failures.values()], tests: tests.length };
}

/** What sets apart the cells in which each failing test fails. It takes two cells to say anything. */
export async function explainFailures(run: Run): Promise<(Explanation & { readonly test: string })[]> {
  const { cells, rerunOf } = run.record;
  // A rerun leaves out the cells in which a test passed.
  if (rerunOf || cells.filter(({ facts }) => facts).length < 2) return [];
  if (cells.every(({ counts }) => failureCount(counts) === 0)) return [];
  const explain = explainer(cells);
  return [...(await readResultsByTest(run))]
    .filter(([, results]) => [...results.values()].some(({ status }) => isFailure(status)))
    .map(([test, results]) => ({ test, ...explain(new Map([...results].map(([id, result]) => [id, [result]]))) }));
}
