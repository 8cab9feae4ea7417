import { parseLcov } from '../coverage/lcov/reader.js';
import { totalsOf } from '../coverage/model.js';
import type { CellRecord } from '../results/schemas/cell-record.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { runStatusOf } from '../results/verdict.js';
import type { Run } from '../store/read/run-reader.js';
import { RunWriter } from '../store/run-writer.js';
import { cellRecord } from './cells.js';
import { writeRun } from './runs.js';

export interface SampleCell extends Partial<CellRecord> {
  results: (TestResult & { diff?: string | Buffer })[];
  /** A tracefile, with spaces for line ends. */
  lcov?: string;
  commit?: string;
}

export const tracefile = (words: string) => `${words.replaceAll(' ', '\n')}\n`;

/** A finished run of the project at `root`, whose cells have the facts that their ids imply. */
export async function sampleRun(
  root: string,
  cells: Record<string, SampleCell>,
  about: Partial<RunRecord> = {},
): Promise<Run> {
  const writer = await RunWriter.create(root, undefined, () => {});
  const [all, changes]: [Record<string, TestResult[]>, Record<string, Partial<CellRecord>>] = [{}, {}];
  for (const [id, { results, lcov, commit = 'a'.repeat(40), ...rest }] of Object.entries(cells)) {
    const { status: _, counts: __, facts, ...names } = cellRecord(id);
    const coverage = lcov === undefined ? undefined : parseLcov(tracefile(lcov), id);
    if (coverage) await writer.saveCellCoverage(id, coverage);
    for (const { test, diff } of results) if (diff) await writer.saveArtefact(id, test, 'diff', Buffer.from(diff));
    all[id] = results.map(({ diff: _, ...result }) => result);
    const totals = coverage && totalsOf(coverage.values());
    changes[id] = { ...names, facts: facts && { ...facts, commit }, coverage: totals, ...rest };
  }
  const written = (await writeRun(writer, all, changes)).record;
  const record = { ...written, status: runStatusOf(written.cells, about.gate), ...about };
  await writer.saveRecord(record);
  return { folder: writer.folder, record };
}
