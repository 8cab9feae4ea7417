import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import { readSettings, type Settings } from '../../core/settings.js';
import { decodeText } from '../../core/text/decode.js';
import { parseLcov } from '../../coverage/lcov/reader.js';
import type { Coverage } from '../../coverage/model.js';
import { findProject } from '../../project/find-project.js';
import { reportIn, withEnding } from '../../results/older-results.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { RUN_FORMAT, RUN_RECORD } from '../../results/schemas/run-record.js';
import type { CompilerWarning, StoredGuard } from '../../results/schemas/source-notes.js';
import { COMPILER_WARNING, GUARD } from '../../results/schemas/source-notes.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { TEST_RESULT } from '../../results/schemas/test-result.js';
import { type Artefact, isFailing } from '../../results/test-result.js';
import { totalCount } from '../../results/test-status.js';
import { damaged, readJsonLines, readVersioned } from '../json-files.js';
import { artefactPath, cellPath, guardsPath, runsFolder } from '../paths.js';
import { listRuns } from './latest.js';

/** A run on disk. */
export interface Run {
  readonly folder: string;
  readonly record: RunRecord;
}

/** A cell as one run has it. */
export interface StoredCell {
  readonly run: Run;
  readonly cell: CellRecord;
}

/** Opens a run by its folder or id. Without either, opens the latest run of the project that `cwd` is in. */
export async function readRun(name?: string, cwd = '.', settings: Settings = readSettings()): Promise<Run> {
  const { root } = findProject(resolve(cwd));
  const runs = runsFolder(root);
  const known = (await listRuns(root, settings)).filter(({ id }) => name === undefined || id === name);
  const named = name === undefined ? [] : [resolve(cwd, name), join(runs, name)];
  const candidates = [...named, ...known.map(({ folder }) => folder)];
  const folder = candidates.find((candidate) => existsSync(join(candidate, 'run.json')));
  if (!folder) {
    throw new PhpMatrixError(
      'usage',
      name === undefined ? `there is no run in ${runs}` : `there is no run ${name}`,
      'Make one with "phpmatrix run".',
    );
  }
  return { folder, record: await readRecord(folder) };
}

export function readRecord(folder: string): Promise<RunRecord> {
  return readVersioned(join(folder, 'run.json'), RUN_FORMAT, 'the record of a run', RUN_RECORD);
}

/** A cell's results, in the order in which they arrived. */
export async function readResults({ folder, record }: Run, cell: string): Promise<TestResult[]> {
  if (!record.cells.some(({ id }) => id === cell)) {
    throw new PhpMatrixError(
      'usage',
      `the run ${record.id} has no cell ${cell}`,
      `Its cells: ${record.cells.map(({ id }) => id).join(', ')}`,
    );
  }
  // A run that was killed may have stopped in the middle of its last line.
  const path = cellPath(folder, cell, 'results.jsonl');
  return ((await readJsonLines(path, 'test', TEST_RESULT, record.finishedAt === undefined)) ?? []).map(withEnding);
}

/** The same, unless some that the record counts are lost. */
export async function readAllResults(run: Run, { id, counts }: CellRecord): Promise<TestResult[]> {
  const results = await readResults(run, id);
  if (run.record.finishedAt === undefined || results.length === totalCount(counts)) return results;
  const path = cellPath(run.folder, id, 'results.jsonl');
  throw damaged(path, `it has ${results.length} results, and run.json counts ${totalCount(counts)}`);
}

/** The same, by test, for comparing. */
export async function readResultMap({ run, cell }: StoredCell): Promise<Map<string, TestResult>> {
  const results = new Map((await readAllResults(run, cell)).map((result) => [result.test, result]));
  const { debug, asan, ubsan } = cell.facts ?? {};
  // An older release kept a leak's or a sanitizer's report only in the test's output.
  for (const [test, result] of debug || asan || ubsan ? results : []) {
    const { status, reason: said } = result.excused ?? result;
    if (status !== 'failed' || said) continue;
    const ending = reportIn((await readArtefact(run, cell.id, test, 'out'))?.toString('latin1') ?? '');
    if (ending) results.set(test, { ...result, ending });
  }
  return results;
}

/** Every result of a run: by test, sorted, and then by cell. */
export async function readResultsByTest(run: Run): Promise<Map<string, Map<string, TestResult>>> {
  const byTest = new Map<string, Map<string, TestResult>>();
  for (const cell of run.record.cells) {
    for (const result of await readAllResults(run, cell)) {
      byTest.set(result.test, (byTest.get(result.test) ?? new Map()).set(cell.id, result));
    }
  }
  return new Map([...byTest].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What the tests of one source say about when they run. A run need not have this. */
export async function readGuards({ folder }: Run, php: string): Promise<StoredGuard[]> {
  return (await readJsonLines(guardsPath(folder, php), 'test', GUARD)) ?? [];
}

/** What the compiler said of a cell's build, if the run has kept that. */
export function readWarnings({ folder }: Run, cell: string): Promise<CompilerWarning[] | undefined> {
  return readJsonLines(cellPath(folder, cell, 'warnings.jsonl'), 'warning', COMPILER_WARNING);
}

export function readArtefact({ folder }: Run, cell: string, test: string, kind: Artefact): Promise<Buffer | undefined> {
  return unlessMissing(readFile(artefactPath(folder, cell, test, kind)));
}

/** A cell's coverage, if it has any. */
export async function readCoverage({ folder }: Run, cell: string): Promise<Coverage | undefined> {
  const path = cellPath(folder, cell, 'coverage.info');
  const content = await unlessMissing(readFile(path));
  return content && parseLcov(decodeText(content), path);
}

export interface EarlierFailures {
  /** Of their run. */
  readonly startedAt: string;
  readonly failing: ReadonlyMap<string, TestResult>;
}

/** What failed in a cell, whether that counted or not. */
export async function readFailing(stored: StoredCell): Promise<EarlierFailures> {
  const failing = [...(await readResultMap(stored))].filter(([, result]) => isFailing(result));
  return { startedAt: stored.run.record.startedAt, failing: new Map(failing) };
}
