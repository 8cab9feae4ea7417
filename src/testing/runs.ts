import type { CellRecord } from '../results/schemas/cell-record.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { failureCount, zeroCounts } from '../results/test-status.js';
import { runStatusOf } from '../results/verdict.js';
import type { RunWriter } from '../store/run-writer.js';

/** Writes a finished run whose cells, named `<php>-<arch>`, have these results. */
export async function writeRun(
  writer: RunWriter,
  results: Record<string, TestResult[]>,
  changes: Record<string, Partial<CellRecord>> = {},
) {
  const cells = Object.entries(results).map(([id, tests]): CellRecord => {
    const counts = zeroCounts();
    for (const result of tests) {
      counts[result.status]++;
      writer.append(id, 'results.jsonl', `${JSON.stringify(result)}\n`);
    }
    writer.closeCell(id);
    const [php, arch] = id.split('-');
    const status = failureCount(counts) > 0 ? 'failed' : 'passed';
    return { id, php, source: php, arch, build: 'default', mode: 'plain', status, facts: null, counts, ...changes[id] };
  });
  const times = { startedAt: '2020-01-01T00:00:00.000Z', finishedAt: '2020-01-01T00:01:05.000Z' };
  const record: RunRecord = {
    format: 1,
    id: writer.id,
    status: runStatusOf(cells),
    ...times,
    tests: [],
    cells,
    leftOut: [],
    coverage: {},
    warnings: [],
  };
  await writer.saveRecord(record);
  return { folder: writer.folder, record };
}
