import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { decodeText } from '../core/decode.js';
import { messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { readSettings, type Settings } from '../core/settings.js';
import { parseLcov } from '../coverage/lcov-reader.js';
import type { Coverage } from '../coverage/model.js';
import { findProject } from '../matrix/project.js';
import type { StoredGuard } from '../suite/guards.js';
import { type Artefact, TEST_STATUSES, type TestResult, totalCount } from '../suite/result.js';
import { listRuns } from './latest.js';
import { artefactPath, cellPath, guardsPath, runsFolder } from './paths.js';
import { RUN_FORMAT, type RunRecord } from './record.js';

/** A run on disk. */
export interface Run {
  readonly folder: string;
  readonly record: RunRecord;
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

export async function readRecord(folder: string): Promise<RunRecord> {
  const path = join(folder, 'run.json');
  const record = parseJson(decodeText(await readFile(path)), path) as Partial<Record<keyof RunRecord, unknown>> | null;
  if (typeof record?.format === 'number' && record.format > RUN_FORMAT) {
    throw new PhpMatrixError(
      'usage',
      `${path} has format ${record.format}, and this version reads up to ${RUN_FORMAT}`,
      'Upgrade phpmatrix.',
    );
  }
  if (record?.format !== RUN_FORMAT || !/^\w[\w.-]*$/.test(String(record.id)) || !Array.isArray(record.cells)) {
    throw new PhpMatrixError(
      'usage',
      `${path} is not the record of a run`,
      'Name a folder that "phpmatrix run" wrote.',
    );
  }
  return record as RunRecord;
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
  return readTestLines(cellPath(folder, cell, 'results.jsonl'), isResult, record.finishedAt === undefined);
}

/** Every result of a run: by test, sorted, and then by cell. */
export async function readResultsByTest(run: Run): Promise<Map<string, Map<string, TestResult>>> {
  const byTest = new Map<string, Map<string, TestResult>>();
  for (const { id, counts } of run.record.cells) {
    const results = await readResults(run, id);
    if (run.record.finishedAt !== undefined && results.length !== totalCount(counts)) {
      const path = cellPath(run.folder, id, 'results.jsonl');
      throw damaged(path, `it has ${results.length} results, and run.json counts ${totalCount(counts)}`);
    }
    for (const result of results) {
      byTest.set(result.test, (byTest.get(result.test) ?? new Map()).set(id, result));
    }
  }
  return new Map([...byTest].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What the tests of one source say about when they run. A run need not have this. */
export function readGuards({ folder }: Run, php: string): Promise<StoredGuard[]> {
  return readTestLines(guardsPath(folder, php), isGuard, false);
}

type Fields = Readonly<Record<string, unknown>>;

function isResult(entry: Fields): entry is Fields & TestResult {
  return TEST_STATUSES.some((status) => status === entry.status) && isOptionalText(entry.reason);
}

function isGuard(entry: Fields): entry is Fields & StoredGuard {
  const { skipif, extensions = [] } = entry;
  return isOptionalText(skipif) && Array.isArray(extensions) && extensions.every((name) => typeof name === 'string');
}

function isOptionalText(value: unknown): boolean {
  return value === undefined || typeof value === 'string';
}

async function readTestLines<T>(
  path: string,
  isValid: (entry: Fields) => entry is Fields & T,
  dropLast: boolean,
): Promise<T[]> {
  const lines = decodeText((await unlessMissing(readFile(path))) ?? Buffer.alloc(0)).split('\n');
  if (dropLast) lines.pop();
  return lines.flatMap((line, index) => {
    if (line.trim() === '') return [];
    const entry = parseJson(line, `${path}:${index + 1}`) as Fields | null;
    if (typeof entry?.test !== 'string' || !isValid(entry))
      throw damaged(`${path}:${index + 1}`, 'the line is not an entry for a test');
    return [entry];
  });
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

function parseJson(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw damaged(place, messageOf(error));
  }
}

function damaged(place: string, problem: string): PhpMatrixError {
  return new PhpMatrixError('usage', `${place}  ${problem}`, 'The file is damaged. Restore it, or run again.');
}
