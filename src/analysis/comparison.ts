import { byName, groupBy } from '../core/order.js';
import { type Coverage, totalsOf } from '../coverage/model.js';
import { failedBefore } from '../results/endings.js';
import type { Ratio } from '../results/schemas/coverage.js';
import type { Commit } from '../results/schemas/night.js';
import type { CompilerWarning } from '../results/schemas/source-notes.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { isFailing } from '../results/test-result.js';
import type { TestStatus } from '../results/test-status.js';
import { isPass } from '../results/test-status.js';

export interface Place {
  readonly cell: string;
  readonly test: string;
}

export interface TestChanges {
  /** `was` is absent for a test that is new. */
  readonly newFailures: (Place & { status: TestStatus; reason?: string; was?: TestStatus })[];
  readonly fixed: Place[];
  readonly stillFailing: (Place & { since: string; known?: boolean })[];
  readonly newlySkipped: (Place & { reason?: string; was: TestStatus })[];
  readonly added: Place[];
  readonly removed: Place[];
  readonly slower: (Place & { beforeMs: number; afterMs: number })[];
}

/** `folder` is `.` for the whole source. */
export interface CoverageChange {
  readonly php: string;
  readonly folder: string;
  readonly before: Ratio;
  readonly after: Ratio;
}

export interface CommitRange {
  readonly php: string;
  readonly from: string;
  readonly to: string;
  /** Newest first. */
  readonly commits: readonly Commit[];
  /** Why they cannot be listed. */
  readonly error?: string;
}

export interface Comparison extends TestChanges {
  /** `against` is absent for a cell that has no earlier result. */
  readonly cells: { readonly id: string; readonly against?: { readonly run: string; readonly cell: string } }[];
  readonly newWarnings: (CompilerWarning & { readonly cell: string })[];
  readonly coverage: CoverageChange[];
  readonly commits: CommitRange[];
  /** The cells whose PHP is another package or image than before. */
  readonly updates?: { readonly cell: string; readonly from: string; readonly to: string }[];
}

/** A cell's results in one run. */
export interface Side {
  readonly results: ReadonlyMap<string, TestResult>;
  readonly startedAt: string;
  /** It has a result for every test that there was. */
  readonly whole: boolean;
}

const SLOWER = { factor: 3, ms: 1000 };

export function emptyComparison(): Comparison {
  return {
    ...{ newFailures: [], fixed: [], stillFailing: [], newlySkipped: [], added: [], removed: [], slower: [] },
    ...{ newWarnings: [], coverage: [], commits: [], cells: [], updates: [] },
  };
}

/** Adds what changed in one cell. Without `before`, every failure is new. */
export function addChanges(changes: TestChanges, cell: string, before: Side | undefined, after: Side): void {
  const factor = SLOWER.factor * (before ? slowdownOf(before, after) : 1);
  for (const [test, now] of after.results) {
    const then = before?.results.get(test);
    const was = then?.status === 'missing' ? undefined : then?.status;
    if (before?.whole && !then) changes.added.push({ cell, test });
    if (isFailing(now)) {
      const known = now.excused?.by === 'known' || undefined;
      const since = failedBefore(now, then) ? (then?.since ?? before?.startedAt) : undefined;
      const { status, reason } = now.excused ?? now;
      if (since || known) changes.stillFailing.push({ cell, test, since: since ?? after.startedAt, known });
      else changes.newFailures.push({ cell, test, status, reason, was });
    } else if (now.status === 'skipped') {
      if (was && was !== 'skipped') changes.newlySkipped.push({ cell, test, reason: now.reason, was });
    } else if (then && isPass(now.status)) {
      const [beforeMs = 0, afterMs = 0] = [then.ms, now.ms];
      const isSlower = beforeMs > 0 && afterMs >= Math.max(beforeMs * factor, beforeMs + SLOWER.ms);
      if (isFailing(then)) changes.fixed.push({ cell, test });
      else if (isSlower && isPass(then.status)) changes.slower.push({ cell, test, beforeMs, afterMs });
    }
  }
  for (const test of before && after.whole ? before.results.keys() : [])
    if (!after.results.has(test)) changes.removed.push({ cell, test });
}

/** How much slower the typical test has become, as it does on a busy machine. A few tests tell nothing of that. */
function slowdownOf(before: Side, after: Side): number {
  const ratios: number[] = [];
  for (const [test, { ms }] of after.results) {
    const then = before.results.get(test)?.ms;
    if (ms && then) ratios.push(ms / then);
  }
  return ratios.length < 10 ? 1 : Math.max(1, Float64Array.from(ratios).sort()[ratios.length >> 1] ?? 1);
}

/** A warning whose line has only moved is not new. One more of the same in a file is. */
export function newWarnings(before: readonly CompilerWarning[], after: readonly CompilerWarning[]): CompilerWarning[] {
  const known = groupBy(before, warningKey);
  return [...groupBy(after, warningKey)].flatMap(([key, all]) => {
    const earlier = known.get(key) ?? [];
    const moved = all.filter(({ line }) => !earlier.some((one) => one.line === line));
    return moved.slice(0, Math.max(0, all.length - earlier.length));
  });
}

/** The whole source, and then each folder whose lines differ. */
export function coverageChanges(php: string, before: Coverage, after: Coverage): CoverageChange[] {
  const linesIn = (coverage: Coverage): Map<string, Ratio> => {
    const folders = groupBy(coverage, ([path]) => /^((?:ext|sapi)\/[^/]+|[^/]+)\//.exec(path)?.[1] ?? '.');
    folders.set('.', [...coverage]);
    return new Map([...folders].map(([folder, files]) => [folder, totalsOf(files.map(([, file]) => file)).lines]));
  };
  const [then, now, none] = [linesIn(before), linesIn(after), { hit: 0, found: 0 }];
  return byName(new Map([...then, ...now]))
    .map(([folder]) => ({ php, folder, before: then.get(folder) ?? none, after: now.get(folder) ?? none }))
    .filter((one) => one.before.hit !== one.after.hit || one.before.found !== one.after.found);
}

/** Tells one warning from another wherever its line has moved. */
function warningKey({ file, message, option }: CompilerWarning): string {
  return JSON.stringify([file, message, option]);
}
