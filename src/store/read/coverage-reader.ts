import { readFile } from 'node:fs/promises';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import { decodeText } from '../../core/text/decode.js';
import { parseLcov } from '../../coverage/lcov/reader.js';
import { addCoverage, type Coverage } from '../../coverage/model.js';
import { Reach } from '../../coverage/reach.js';
import { implementationsOf } from '../../functions/implementations.js';
import type { Implementation } from '../../results/schemas/source-notes.js';
import { IMPLEMENTATION } from '../../results/schemas/source-notes.js';
import { damaged, readJsonLines } from '../json-files.js';
import { cellPath, mergedCoveragePath, sourcePath } from '../paths.js';
import { type Run, readCoverage, type StoredCell } from './run-reader.js';

/** The labels of the sources that some cell has coverage of. */
export function coveredSources({ record }: Run): string[] {
  return [...new Set(record.cells.filter(({ coverage }) => coverage).map(({ php }) => php))];
}

/** The same, or an error if there is none. */
export function requireCoverage(run: Run): [string, ...string[]] {
  const [first, ...rest] = coveredSources(run);
  if (first !== undefined) return [first, ...rest];
  const hint = 'Run again without --no-coverage, with a build that has gcov.';
  throw new PhpMatrixError('usage', `the run ${run.record.id} has no coverage`, hint);
}

/** The coverage of a cell whose record says that it has some. */
export async function readCellCoverage(run: Run, cell: string): Promise<Coverage> {
  const coverage = await readCoverage(run, cell);
  const expected = run.record.cells.find(({ id }) => id === cell)?.coverage?.lines.found;
  const found = [...(coverage?.values() ?? [])].reduce((sum, { lines }) => sum + lines.size, 0);
  if (coverage && found === expected) return coverage;
  const problem = coverage ? `it has ${found} lines, and run.json counts ${expected}` : 'it is missing';
  throw damaged(cellPath(run.folder, cell, 'coverage.info'), problem);
}

/** The sum of a source's cells. `each` sees every one of them first. */
export async function readSourceCoverage(
  run: Run,
  php: string,
  each?: (cell: string, coverage: Coverage) => void,
): Promise<Coverage> {
  let total: Coverage | undefined;
  for (const { id } of run.record.cells.filter((cell) => cell.php === php && cell.coverage)) {
    const coverage = await readCellCoverage(run, id);
    each?.(id, coverage);
    total = total ? addCoverage(total, coverage) : coverage;
  }
  return total ?? new Map();
}

/** The sum of some cells of one source, from any runs. */
export async function readCoverageOf(parts: readonly StoredCell[]): Promise<Coverage> {
  const [run, php = ''] = [parts[0]?.run, parts[0]?.cell.php];
  const covered = run?.record.cells.filter((cell) => cell.php === php && cell.coverage) ?? [];
  const isAll = run && covered.length === parts.length && parts.every(({ cell }) => covered.includes(cell));
  const merged = isAll && (await unlessMissing(readFile(mergedCoveragePath(run.folder, php))));
  if (merged) return parseLcov(decodeText(merged), mergedCoveragePath(run.folder, php));
  const total: Coverage = new Map();
  for (const part of parts) addCoverage(total, await readCellCoverage(part.run, part.cell.id));
  return total;
}

export async function readReach(run: Run, php: string): Promise<{ coverage: Coverage; reach: Reach }> {
  const reach = new Reach();
  return { coverage: await readSourceCoverage(run, php, (cell, coverage) => reach.add(cell, coverage)), reach };
}

/** The C functions behind a source's PHP functions. For a run that has not kept them, they are read off `coverage`. */
export async function readImplementations({ folder }: Run, php: string, coverage: Coverage): Promise<Implementation[]> {
  const stored = await readJsonLines(sourcePath(folder, php, 'functions.jsonl'), 'function', IMPLEMENTATION);
  return stored ?? implementationsOf(coverage);
}
