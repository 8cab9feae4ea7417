import type { CoverageTotals, Ratio } from '../results/schemas/coverage.js';
import type { FileCoverage } from './file-coverage.js';
import { areComparable, preferredVersion, revisionError } from './revision.js';

/** The count of a branch whose line never ran. lcov writes it as `-`, which is not the same as 0. */
export const UNREACHED = -1;

/** By path, relative to the source's root. */
export type Coverage = Map<string, FileCoverage>;

export function emptyFile(): FileCoverage {
  return { lines: new Map(), functions: new Map(), branches: new Map() };
}

export function fileIn(coverage: Coverage, path: string): FileCoverage {
  const file = coverage.get(path) ?? emptyFile();
  coverage.set(path, file);
  return file;
}

/** Counts stop at the largest exact integer, and never go negative. */
function sum(a: number, b: number): number {
  return Math.min(Math.max(a, 0) + Math.max(b, 0), Number.MAX_SAFE_INTEGER);
}

export function addLine(file: FileCoverage, line: number, count: number): void {
  file.lines.set(line, sum(file.lines.get(line) ?? 0, count));
}

export function addFunction(file: FileCoverage, name: string, line: number, count: number): void {
  const known = file.functions.get(name);
  file.functions.set(name, { line: Math.min(line, known?.line ?? line), count: sum(known?.count ?? 0, count) });
}

export function sumBranch(a: number, b: number): number {
  return a === UNREACHED && b === UNREACHED ? UNREACHED : sum(a, b);
}

export function addBranches(file: FileCoverage, line: number, block: number, counts: readonly number[]): void {
  const blocks = file.branches.get(line) ?? new Map<number, readonly number[]>();
  const known = blocks.get(block) ?? [];
  const [longer, shorter] = known.length > counts.length ? [known, counts] : [counts, known];
  const merged = longer.map((count, branch) => sumBranch(count, shorter[branch] ?? UNREACHED));
  file.branches.set(line, blocks.set(block, merged));
}

function addFile(file: FileCoverage, { lines, functions, branches, version }: FileCoverage, path: string): void {
  if (areComparable(file.version, version) && file.version !== version) {
    throw revisionError(`${path} has coverage of two revisions, ${file.version} and ${version}`);
  }
  if (version !== undefined) file.version = preferredVersion(file.version, version);
  for (const [line, count] of lines) addLine(file, line, count);
  for (const [name, { line, count }] of functions) addFunction(file, name, line, count);
  for (const [line, blocks] of branches) for (const [block, counts] of blocks) addBranches(file, line, block, counts);
}

/** Adds a file that the caller has no more use for, which saves a copy. */
export function adoptFile(total: Coverage, path: string, file: FileCoverage): void {
  const known = total.get(path);
  if (known) addFile(known, file, path);
  else total.set(path, file);
}

/** Adds `part` to `total`, and returns `total`. Throws if they are marked as different revisions. */
export function addCoverage(total: Coverage, part: Coverage): Coverage {
  for (const [path, file] of part) addFile(fileIn(total, path), file, path);
  return total;
}

/** The sum of several builds' coverage of one source. */
export function mergeCoverage(parts: Iterable<Coverage>): Coverage {
  const total: Coverage = new Map();
  for (const part of parts) addCoverage(total, part);
  return total;
}

export function branchesOn({ branches }: FileCoverage, line: number): Ratio {
  const ratio = { hit: 0, found: 0 };
  for (const counts of branches.get(line)?.values() ?? []) {
    ratio.found += counts.length;
    for (const count of counts) if (count > 0) ratio.hit++;
  }
  return ratio;
}

export function totalsOf(files: Iterable<FileCoverage>): CoverageTotals {
  const [lines, functions, branches] = [
    { hit: 0, found: 0 },
    { hit: 0, found: 0 },
    { hit: 0, found: 0 },
  ];
  const tally = (ratio: { hit: number; found: number }, count: number): void => {
    ratio.found++;
    if (count > 0) ratio.hit++;
  };
  for (const file of files) {
    for (const count of file.lines.values()) tally(lines, count);
    for (const { count } of file.functions.values()) tally(functions, count);
    for (const blocks of file.branches.values())
      for (const counts of blocks.values()) for (const count of counts) tally(branches, count);
  }
  return { lines, functions, branches };
}
