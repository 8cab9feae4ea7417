import { cp, readFile } from 'node:fs/promises';
import { unlessMissing } from '../../core/error.js';
import { groupBy } from '../../core/order.js';
import { count, sample } from '../../core/text/quantity.js';
import { addCoverage, type Coverage, totalsOf } from '../../coverage/model.js';
import type { CellRecord, CellStatus } from '../../results/schemas/cell-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure } from '../../results/test-status.js';
import { tallyOf } from '../../results/verdict.js';
import { jsonLines } from '../json-files.js';
import { cellPath, failuresFolder } from '../paths.js';
import { readCellCoverage } from '../read/coverage-reader.js';
import { readAllResults, readWarnings, type StoredCell } from '../read/run-reader.js';
import type { RunWriter } from '../run-writer.js';

const WORST_FIRST: readonly CellStatus[] = ['error', 'cancelled', 'running', 'failed', 'passed'];

/** Writes into a new run all that other runs have of one cell. A test that is in two of them makes the cell an error. */
export async function joinCell(
  writer: RunWriter,
  parts: readonly [StoredCell, ...StoredCell[]],
): Promise<{ cell: CellRecord; coverage?: Coverage }> {
  const { id } = parts[0].cell;
  const all: TestResult[][] = [];
  let coverage: Coverage | undefined;
  for (const { run, cell } of parts) {
    all.push(await readAllResults(run, cell));
    for (const log of ['build.log', 'tests.log'] as const) {
      const content = await unlessMissing(readFile(cellPath(run.folder, id, log)));
      if (content) writer.append(id, log, content);
    }
    await unlessMissing(cp(failuresFolder(run.folder, id), failuresFolder(writer.folder, id), { recursive: true }));
    const warnings = await readWarnings(run, id);
    if (warnings) await writer.saveWarnings(id, warnings);
    if (cell.coverage) coverage = addCoverage(coverage ?? new Map(), await readCellCoverage(run, id));
  }
  const byTest = [...groupBy(all.flat(), ({ test }) => test).values()];
  const results = byTest.flatMap((tries) => tries.find(({ status }) => isFailure(status)) ?? tries.slice(0, 1));
  writer.append(id, 'results.jsonl', jsonLines(results));
  writer.closeCell(id);
  if (coverage) await writer.saveCellCoverage(id, coverage);

  const repeated = byTest.flatMap((tries) => (tries.length > 1 ? (tries[0]?.test ?? []) : []));
  const cells = parts.map(({ cell }) => cell);
  const [worst = parts[0].cell] = cells.sort((a, b) => WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status));
  const twice = repeated.length > 0 && {
    status: 'error' as const,
    error: {
      code: 'store',
      message: `${count(repeated.length, 'test')} ran in more than one of the runs: ${sample(repeated)}`,
      hint: 'Merge runs of different cells, or of different tests.',
    },
  };
  const joined = {
    facts: cells.find(({ facts }) => facts)?.facts ?? null,
    ...tallyOf(results),
    coverage: coverage && totalsOf(coverage.values()),
  };
  return { cell: { ...worst, ...joined, ...twice }, coverage };
}
