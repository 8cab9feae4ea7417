import { cp, readFile } from 'node:fs/promises';
import { unlessMissing } from '../../core/error.js';
import { groupBy } from '../../core/order.js';
import { count, sample } from '../../core/text/quantity.js';
import { addCoverage, type Coverage, totalsOf } from '../../coverage/model.js';
import type { TestMap } from '../../impact/test-map.js';
import { joinTestMaps, readTestMap, writeTestMap } from '../../impact/test-map.js';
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
  let map: TestMap | undefined;
  for (const { run, cell } of parts) {
    all.push(await readAllResults(run, cell));
    for (const log of ['build.log', 'tests.log'] as const) {
      const content = await unlessMissing(readFile(cellPath(run.folder, id, log)));
      if (content) writer.append(id, log, content);
    }
    await unlessMissing(cp(failuresFolder(run.folder, id), failuresFolder(writer.folder, id), { recursive: true }));
    const warnings = await readWarnings(run, id);
    if (warnings) await writer.saveWarnings(id, warnings);
    const own = await readTestMap(cellPath(run.folder, id, 'test-map.gz'));
    if (own) map = map ? joinTestMaps(own, map, () => true) : own;
    if (cell.coverage) coverage = addCoverage(coverage ?? new Map(), await readCellCoverage(run, id));
  }
  const byTest = [...groupBy(all.flat(), ({ test }) => test).values()];
  const results = byTest.flatMap((tries) => tries.find(({ status }) => isFailure(status)) ?? tries.slice(0, 1));
  writer.append(id, 'results.jsonl', jsonLines(results));
  writer.closeCell(id);
  if (coverage) await writer.saveCellCoverage(id, coverage);
  if (map) await writeTestMap(cellPath(writer.folder, id, 'test-map.gz'), map);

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
    ...omissionsOf(cells),
    coverage: coverage && totalsOf(coverage.values()),
  };
  return { cell: { ...worst, ...joined, ...twice }, coverage };
}

function omissionsOf(cells: readonly CellRecord[]): Pick<CellRecord, 'affected' | 'bailed'> {
  const sum = (amounts: readonly number[]): number => amounts.reduce((all, one) => all + one, 0);
  const choices = cells.flatMap(({ affected }) => affected ?? []);
  const alike = groupBy(
    choices.flatMap(({ reasons }) => reasons),
    ({ path, why }) => `${path} ${why}`,
  );
  const reasons = [...alike.values()].flatMap((same) =>
    same.slice(0, 1).map((one) => ({ ...one, tests: sum(same.map(({ tests }) => tests)) })),
  );
  return {
    ...(choices.length > 0 && { affected: { leftOut: sum(choices.map(({ leftOut }) => leftOut)), reasons } }),
    ...(cells.some(({ bailed }) => bailed) && { bailed: sum(cells.map(({ bailed = 0 }) => bailed)) }),
  };
}
