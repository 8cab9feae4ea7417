// How coverage of two revisions of a file is told from that of two builds of one.

import { PhpMatrixError } from '../core/error.js';
import type { FileCoverage } from './file-coverage.js';

const OWN_SCHEME = 'git-blob:';
/** Fewer functions than this can move by chance: each side of an #if may define them. */
const MOVED_FUNCTIONS = 3;
const SAME_LINES = 0.9;

/** What our tracefiles put in `VER`, for a file with this git id. */
export function versionOfBlob(id: string): string {
  return OWN_SCHEME + id;
}

/** Whether two `VER` values are of one kind. gcovr's are MD5 sums, and lcov's whatever its user's script prints. */
export function areComparable(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && rankOf(a) === rankOf(b);
}

/** The `VER` that a merge of the two keeps. */
export function preferredVersion(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || (b !== undefined && rankOf(b) > rankOf(a)) ? b : a;
}

function rankOf(version: string): number {
  return version.startsWith(OWN_SCHEME) ? 2 : /^[0-9a-f]{32}$/.test(version) ? 1 : 0;
}

export function revisionError(message: string): PhpMatrixError {
  const hint = 'Line numbers of different revisions do not match. Merge only coverage of the same source.';
  return new PhpMatrixError('usage', message, hint);
}

/**
 * Without any hash, an edit shows as the end of the file having moved: the same functions with the same lines, all by
 * one distance that is less than their length. Gives the first of them.
 */
export function movedCode(known: FileCoverage, other: FileCoverage): { name: string; by: number } | undefined {
  const shared = [...other.functions].flatMap(([name, { line }]) => {
    const was = known.functions.get(name)?.line;
    return was === undefined ? [] : [{ name, was, by: line - was }];
  });
  shared.sort((a, b) => a.was - b.was);
  const { by = 0, was: last = 0 } = shared.at(-1) ?? {};
  const moved = shared.slice(shared.findLastIndex((one) => one.by !== by) + 1);
  const [first] = moved;
  if (!first || by === 0 || moved.length < MOVED_FUNCTIONS || Math.abs(by) >= last - first.was) return undefined;
  const before = [...known.lines.keys()].filter((line) => line >= first.was);
  const after = [...other.lines.keys()].filter((line) => line >= first.was + by);
  const common = before.filter((line) => other.lines.has(line + by)).length;
  return common > 0 && common >= SAME_LINES * Math.max(before.length, after.length) ? first : undefined;
}
