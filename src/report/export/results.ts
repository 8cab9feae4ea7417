import { compareText } from '../../core/order.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure } from '../../results/test-status.js';
import { type Run, readAllResults } from '../../store/read/run-reader.js';
import { artefactText } from '../failures.js';
import { clipped } from '../text.js';

/** CI systems load the whole file. All of it is in the run's folder. */
const MAX_EVIDENCE = 20_000;

export type ExportedResult = TestResult & { readonly diff?: string; readonly mem?: string };

/** A cell's results by name, each failure with its diff and valgrind's report. */
export async function exportedResults(run: Run, cell: CellRecord): Promise<ExportedResult[]> {
  const results: ExportedResult[] = (await readAllResults(run, cell)).sort((a, b) => compareText(a.test, b.test));
  for (const [at, result] of results.entries()) {
    if (!isFailure(result.status)) continue;
    const read = async (kind: 'diff' | 'mem'): Promise<string | undefined> => {
      const text = await artefactText(run, cell.id, result.test, kind);
      return text && clipped(text, MAX_EVIDENCE);
    };
    results[at] = { ...result, diff: await read('diff'), mem: await read('mem') };
  }
  return results;
}

/** One line on why a test is not green. */
export function summaryOf({ status, reason }: Pick<TestResult, 'status' | 'reason'>): string {
  if (reason) return reason;
  if (status === 'missing') return 'the test was selected, but has no result';
  return status === 'failed' ? 'the output is not the expected one' : status;
}
