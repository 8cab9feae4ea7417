import { posix } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import type { FileCoverage } from './file-coverage.js';
import { LcovParser } from './lcov/reader.js';
import type { LcovRecord } from './lcov/record.js';
import { adoptFile, type Coverage } from './model.js';
import { areComparable, movedCode, revisionError } from './revision.js';

export interface Tracefile {
  /** How messages refer to it. */
  readonly name: string;
  /** Its bytes, plain or gzipped. */
  readonly open: () => AsyncIterable<Buffer>;
}

export interface MergeOptions {
  /** Folders to take off the start of paths, so that builds in different places agree. */
  readonly strip?: readonly string[];
  readonly signal?: AbortSignal;
}

/** A line whose branches were not summed, because builds compiled it to different numbers of them. */
interface BranchConflict {
  readonly path: string;
  readonly line: number;
  readonly shapes: readonly number[];
}

export interface Merged {
  readonly coverage: Coverage;
  readonly branchConflicts: readonly BranchConflict[];
  readonly warnings: readonly string[];
}

/** What is known of a source file from the records so far. */
interface Evidence {
  readonly from: string;
  readonly versions: Map<string, string>;
  readonly checksums: Map<number, { readonly checksum: string; readonly from: string }>;
  /** Records that have been added and cleared, and now gather the counts of later ones with the same entries. */
  readonly forms: LcovRecord[];
}

/** Most files compile to the same lines in many builds. */
const FORMS = 4;

/** Sums tracefiles of one revision, holding only the sum and a few records of each file in memory. */
export async function mergeTracefiles(files: readonly Tracefile[], options: MergeOptions = {}): Promise<Merged> {
  const coverage: Coverage = new Map();
  const evidence = new Map<string, Evidence>();
  const warnings: string[] = [];
  const prefixes = (options.strip ?? []).map((one) => posix.join(one, '/')).sort((a, b) => b.length - a.length);
  for (const { name, open } of files) {
    const parser = new LcovParser(name, (record) => {
      options.signal?.throwIfAborted();
      const path = record.path.slice(prefixes.find((prefix) => record.path.startsWith(prefix))?.length);
      const seen: Evidence = evidence.get(path) ?? { from: name, versions: new Map(), checksums: new Map(), forms: [] };
      evidence.set(path, seen);
      if (seen.forms.some((form) => form.absorb(record))) return;
      const file = record.finish();
      const conflict = conflictWith(seen, coverage.get(path), record, file, name);
      if (conflict) throw revisionError(`${name}:${record.line}  ${path} is of another revision: ${conflict}`);
      adoptFile(coverage, path, file);
      record.clear();
      if (seen.forms.length < FORMS) seen.forms.push(record);
    });
    await parser.readAll(open());
    if (parser.records === 0) {
      throw new PhpMatrixError('usage', `${name}:1  the tracefile is empty`, 'Collect it again, or leave it out.');
    }
    if (parser.hasConditions) warnings.push(`${name} has MC/DC data, which is left out`);
  }
  for (const [path, { forms }] of evidence)
    for (const form of forms.splice(0)) adoptFile(coverage, path, form.finish());
  return { coverage, branchConflicts: branchConflictsIn(coverage), warnings: [...warnings, ...twinPaths(evidence)] };
}

function conflictWith(
  seen: Evidence,
  known: FileCoverage | undefined,
  { checksums }: LcovRecord,
  file: FileCoverage,
  name: string,
): string | undefined {
  const { version } = file;
  const [peer, from] = [...seen.versions].find(([other]) => areComparable(other, version)) ?? [];
  if (peer !== undefined && peer !== version) return `it is ${version} here, and ${peer} in ${from}`;
  if (peer === undefined && version !== undefined) seen.versions.set(version, name);
  let verified = peer !== undefined;
  for (const [line, checksum] of checksums) {
    const earlier = seen.checksums.get(line);
    if (!earlier) seen.checksums.set(line, { checksum, from: name });
    else if (earlier.checksum === checksum) verified = true;
    else return `its line ${line} has another checksum in ${earlier.from}`;
  }
  const moved = known && !verified ? movedCode(known, file) : undefined;
  return moved && `from ${moved.name} on, its lines are ${Math.abs(moved.by)} away from those in ${seen.from}`;
}

function branchConflictsIn(coverage: Coverage): BranchConflict[] {
  const conflicts: BranchConflict[] = [];
  for (const [path, { branches }] of coverage) {
    for (const [line, blocks] of branches) {
      if (blocks.size > 1) conflicts.push({ path, line, shapes: [...blocks.keys()].sort((a, b) => a - b) });
    }
  }
  return conflicts.sort((a, b) => a.path.localeCompare(b.path, 'en') || a.line - b.line);
}

/** Builds in different folders give every file twice, and half the percentage, unless someone says so. */
function twinPaths(evidence: ReadonlyMap<string, Evidence>): string[] {
  const byTail = new Map<string, string>();
  for (const [path, { from }] of evidence) {
    const name = posix.basename(path);
    const twin = byTail.get(name);
    byTail.set(name, twin ?? path);
    if (twin === undefined || evidence.get(twin)?.from === from) continue;
    const roots = rootsOf(twin, path);
    if (roots.every((root) => root === '' || root.startsWith('/'))) {
      const flags = roots.filter(Boolean).map((root) => `--strip ${root}`);
      return [`${twin} and ${path} were kept apart. If they are one file, add ${flags.join(' ')}`];
    }
  }
  return [];
}

/** What is left of two paths without the end that they share. */
function rootsOf(first: string, second: string): string[] {
  const [a, b] = [first.split('/'), second.split('/')];
  while (a.length > 0 && a.at(-1) === b.at(-1)) for (const parts of [a, b]) parts.pop();
  return [a.join('/'), b.join('/')];
}
