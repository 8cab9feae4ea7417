import { explainer } from '../analysis/causes/explanation.js';
import type { Explanation } from '../results/schemas/repro.js';
import type { TestResult } from '../results/schemas/test-result.js';
import type { Artefact } from '../results/test-result.js';
import type { TestStatus } from '../results/test-status.js';
import { failureCount, isFailure } from '../results/test-status.js';
import { ResultTable } from '../store/read/result-table.js';
import type { Run } from '../store/read/run-reader.js';
import { readArtefact, readResults } from '../store/read/run-reader.js';
import { readable } from './text.js';

/** One way in which a test failed, and the cells where it did. */
export interface Failure extends Pick<TestResult, 'file' | 'line'> {
  readonly test: string;
  readonly status: TestStatus;
  readonly reason: string | undefined;
  readonly diff: string | undefined;
  /** valgrind's report, from the first of the cells. */
  readonly mem?: string;
  readonly cells: string[];
}

export async function artefactText(run: Run, cell: string, test: string, kind: Artefact): Promise<string | undefined> {
  const content = await readArtefact(run, cell, test, kind);
  return content && readable(content);
}

/** The first `limit` failing tests by name, each distinct diff once, and how many tests fail in all. */
export async function collectFailures(run: Run, limit: number): Promise<{ failures: Failure[]; tests: number }> {
  const cells = run.record.cells.filter(({ counts }) => failureCount(counts) > 0);
  const failed: (TestResult & { readonly cell: string })[] = [];
  for (const { id } of cells) {
    for (const result of await readResults(run, id)) if (isFailure(result.status)) failed.push({ ...result, cell: id });
  }
  const tests = [...new Set(failed.map(({ test }) => test))].sort();
  const failures = new Map<string, Failure>();
  for (const name of tests.slice(0, limit)) {
    for (const { test, status, reason, file, line, cell } of failed.filter((result) => result.test === name)) {
      const diff = await artefactText(run, cell, test, 'diff');
      const mem = await artefactText(run, cell, test, 'mem');
      const key = JSON.stringify([test, status, reason, diff]);
      const failure = failures.get(key) ?? { test, status, reason, file, line, diff, mem, cells: [] };
      failure.cells.push(cell);
      failures.set(key, failure);
    }
  }
  return { failures: [...failures.values()], tests: tests.length };
}

/** What sets apart the cells in which each failing test fails. It takes two cells to say anything. */
export async function explainFailures(
  run: Run,
  known?: ResultTable,
): Promise<(Explanation & { readonly test: string })[]> {
  const { cells, rerunOf } = run.record;
  // A rerun leaves out the cells in which a test passed.
  if (rerunOf || cells.filter(({ facts }) => facts).length < 2) return [];
  if (cells.every(({ counts }) => failureCount(counts) === 0)) return [];
  const explain = explainer(cells);
  const table = known ?? (await ResultTable.read(run));
  return table.tests
    .filter((test) => table.statusesOf(test).some((status) => status && isFailure(status)))
    .map((test) => {
      const tries = table
        .resultsOf(test)
        .flatMap((result, at) => (result ? [[cells[at]?.id ?? '', [result]] as const] : []));
      return { test, ...explain(new Map(tries)) };
    });
}
