import {
  addChanges,
  type CommitRange,
  type Comparison,
  coverageChanges,
  emptyComparison,
  newWarnings,
  type Side,
} from '../analysis/comparison.js';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { compareText, groupBy } from '../core/order.js';
import { valid } from '../core/problem.js';
import { readSettings, type Settings } from '../core/settings.js';
import { sample } from '../core/text/quantity.js';
import { parseSourceSpec, type SourceSpec } from '../matrix/source-spec.js';
import type { CellRecord } from '../results/schemas/cell-record.js';
import { isFinished, omittedFrom } from '../results/verdict.js';
import { commitsBetween } from '../source/git/commit-log.js';
import { counterparts } from '../store/merge/pairing.js';
import { describeRevision, installedRevision } from '../store/merge/revisions.js';
import { readCoverageOf } from '../store/read/coverage-reader.js';
import { type Run, readResultMap, readWarnings, type StoredCell } from '../store/read/run-reader.js';

export interface Pair {
  readonly before?: StoredCell;
  readonly after: StoredCell;
}

export interface CompareOptions {
  readonly settings?: Settings;
  readonly signal?: AbortSignal;
  /** The sources by label, where the run has masked their credentials. */
  readonly specs?: ReadonlyMap<string, SourceSpec>;
  /** Sees the results of each pair. */
  readonly observe?: (pair: Pair, before: Side | undefined, after: Side) => void;
}

/** What changed from one run to another. */
export function compareRuns(before: Run, after: Run, options: CompareOptions = {}): Promise<Comparison> {
  const versioned = after.record.cells.map((cell) => ({ ...cell, version: cell.facts?.version }));
  const matched = counterparts(before.record.cells, versioned);
  if (matched.size === 0) {
    const ids = ({ record }: Run): string =>
      `${record.id} has ${
        sample(
          record.cells.map(({ id }) => id),
          8,
        ) || 'none'
      }`;
    throw new PhpMatrixError('usage', 'the runs have no cell in common', `${ids(before)}, and ${ids(after)}.`);
  }
  const pairs = after.record.cells.map((cell): Pair => {
    const earlier = matched.get(cell.id);
    return { before: earlier && { run: before, cell: earlier }, after: { run: after, cell } };
  });
  return compareCells(pairs, options);
}

export async function compareCells(pairs: readonly Pair[], options: CompareOptions): Promise<Comparison> {
  const comparison = emptyComparison();
  for (const pair of pairs) {
    options.signal?.throwIfAborted();
    const { before, after } = pair;
    const { id } = after.cell;
    const [then, now] = [before && (await sideOf(before)), await sideOf(after)];
    comparison.cells.push({ id, against: before && { run: before.run.record.id, cell: before.cell.id } });
    addChanges(comparison, id, then, now);
    options.observe?.(pair, then, now);
    const [from, to] = [before && installedAs(before.cell), installedAs(after.cell)];
    if (from && to && from.revision !== to.revision)
      comparison.updates?.push({ cell: id, from: from.words, to: to.words });
    const [old, current] = [
      before && (await readWarnings(before.run, before.cell.id)),
      await readWarnings(after.run, id),
    ];
    if (old && current) comparison.newWarnings.push(...newWarnings(old, current).map((one) => ({ ...one, cell: id })));
  }
  const { newFailures, fixed, stillFailing, newlySkipped, added, removed, slower } = comparison;
  for (const list of [newFailures, fixed, stillFailing, newlySkipped, added, removed, slower])
    list.sort((a, b) => compareText(a.test, b.test));

  const both = pairs.flatMap(({ before, after }) => (before ? [{ before, after }] : []));
  for (const [php, own] of groupBy(both, ({ after }) => after.cell.php)) {
    const covered = own.filter(({ before, after }) => before.cell.coverage && after.cell.coverage);
    if (covered.some(({ before, after }) => originOf(before) !== originOf(after) || before.cell.id !== after.cell.id)) {
      const then = await readCoverageOf(covered.map(({ before }) => before));
      comparison.coverage.push(...coverageChanges(php, then, await readCoverageOf(covered.map(({ after }) => after))));
    }
    for (const [pair] of groupBy(
      own,
      ({ before, after }) => `${before.cell.facts?.commit} ${after.cell.facts?.commit}`,
    ).values()) {
      const range = pair && (await rangeOf(pair, options));
      if (range) comparison.commits.push(range);
    }
  }
  return comparison;
}

async function sideOf(part: StoredCell): Promise<Side> {
  const { startedAt, rerunOf } = part.run.record;
  return {
    results: await readResultMap(part),
    startedAt,
    whole: isFinished(part.cell) && !rerunOf && omittedFrom(part.cell) === 0,
  };
}

function originOf({ run, cell }: StoredCell): string {
  return cell.carriedFrom ?? run.record.id;
}

async function rangeOf({ before, after }: Required<Pair>, options: CompareOptions): Promise<CommitRange | undefined> {
  const { settings = readSettings(), signal = new AbortController().signal, specs } = options;
  const [{ php, source }, from, to] = [after.cell, before.cell.facts?.commit, after.cell.facts?.commit];
  if (!from || !to || from === to) return undefined;
  try {
    // A stored source is never a range.
    const spec = specs?.get(php) ?? (valid(parseSourceSpec(source, '.')) as SourceSpec);
    return { php, from, to, commits: await commitsBetween(spec, [from, to], settings, signal) };
  } catch (error) {
    signal.throwIfAborted();
    return { php, from, to, commits: [], error: messageOf(error).split('\n', 2).at(-1)?.trim() };
  }
}

function installedAs({ source, facts }: CellRecord): { revision?: string; words: string } | undefined {
  if (!facts) return undefined;
  const revision = installedRevision(facts);
  return { revision, words: revision ? `${source} at ${describeRevision(facts)}` : source };
}
