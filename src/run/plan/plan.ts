// Decides what becomes of each cell. It reads no file and asks no engine, and its result is plain data.

import { keyOf } from '../../core/digest.js';
import type { ErrorData } from '../../core/error.js';
import { errorData } from '../../core/error.js';
import type { Cell } from '../../matrix/cells.js';
import { namesOf, sourceKeyOf } from '../../matrix/cells.js';
import type { ShardRecord } from '../../results/schemas/run-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFinished } from '../../results/verdict.js';
import { whyLeftOut } from '../../runtime/sources.js';
import { counterparts } from '../../store/merge/pairing.js';
import type { Run, StoredCell } from '../../store/read/run-reader.js';
import type { Portion } from '../../suite/selection/selection.js';
import { NO_TESTS, narrowed } from '../../suite/selection/selection.js';
import type { RunRequest } from '../request.js';
import { standingResults } from './standing.js';
import type { Survey } from './survey.js';

export type CellPlan = { readonly id: string } & (
  | { readonly action: 'leave-out'; readonly reason: string }
  /** Other shards have all its tests. */
  | { readonly action: 'omit' }
  /** It had finished before the run was resumed. */
  | { readonly action: 'keep' }
  | { readonly action: 'fail'; readonly error: ErrorData; readonly standing: readonly TestResult[] }
  | TestPlan
);

export interface TestPlan {
  readonly action: 'test';
  /** Each test's path in the tree, to its name in results. */
  readonly tests: ReadonlyMap<string, string>;
  readonly portion?: Portion;
  /** The results that it keeps from before the run was resumed. */
  readonly standing: readonly TestResult[];
  /** The cell of the baseline, or of an earlier night, that its failures are held against. */
  readonly earlier?: StoredCell;
  /** Nothing has changed since then, so those results are taken over if they are whole. */
  readonly carry?: boolean;
  readonly inputs?: string;
}

export interface RunPlan {
  /** In the order in which they start. */
  readonly cells: readonly CellPlan[];
  readonly shard?: ShardRecord;
  readonly warnings: readonly string[];
}

export function planRun(survey: Survey, request: RunRequest): RunPlan {
  const warnings: string[] = [];
  const plans = survey.cells.flatMap((cell) => planCell(cell, survey, request, (text) => warnings.push(text)) ?? []);
  const timeOf = ({ id }: CellPlan): number => request.latest?.cells.find((one) => one.id === id)?.ms ?? 0;
  const shard = request.subset?.shardOf?.(survey.planned);
  return {
    cells: plans.sort((a, b) => timeOf(b) - timeOf(a)),
    shard: shard && { ...shard, lists: testLists(survey) },
    warnings,
  };
}

function planCell(cell: Cell, survey: Survey, request: RunRequest, warn: (text: string) => void): CellPlan | undefined {
  const { id } = cell;
  const { subset, series, unfinished, baseline } = request;
  const own = survey.sources.get(sourceKeyOf(cell.target));
  const reason = whyLeftOut(cell, own instanceof Error ? own : own?.source, survey.emulated?.has(id));
  if (reason) return { id, action: 'leave-out', reason };
  if (!own) return undefined;
  const share =
    own instanceof Error ? NO_TESTS : (subset?.tests(cell, own.selection, warn, survey.planned) ?? own.selection);
  if (subset?.shardOf && !(own instanceof Error) && share.tests.size === 0) return { id, action: 'omit' };

  const before = unfinished?.record.cells.find((one) => one.id === id);
  if (before && isFinished(before)) return { id, action: 'keep' };
  // A gate or a diff needs the coverage of every test, and that of the earlier ones is lost.
  const startsAfresh = !before || (request.diff ?? request.failUnder) !== undefined;
  const standing = startsAfresh ? [] : standingResults(survey.results?.get(id) ?? [], before, cell, share.listing);
  const inputs = survey.inputs?.get(id);
  if (own instanceof Error) return { id, action: 'fail', error: errorData(own), standing };
  if (inputs instanceof Error) return { id, action: 'fail', error: errorData(inputs), standing };
  if (share.tests.size === 0 && standing.length === 0) {
    const error = { code: 'suite', message: 'none of the tests to run again exists any more' };
    return { id, action: 'fail', error, standing };
  }

  const done = new Set(standing.map(({ test }) => test));
  const { tests } = done.size > 0 ? narrowed(share, (name) => !done.has(name)) : share;
  const earlier = series ? series.previous.get(id) : baseline && inBaseline(cell, own.source.version, survey, baseline);
  if (baseline && !earlier) warn(`the baseline has no cell like ${id}, so every failure there is new`);
  const carry = series && !series.force && earlier !== undefined && earlier.cell.inputs === inputs;
  return {
    id,
    action: 'test',
    tests,
    ...(share.portion && { portion: share.portion }),
    standing,
    earlier,
    carry,
    inputs,
  };
}

function inBaseline(cell: Cell, version: string, { cells }: Survey, baseline: Run): StoredCell | undefined {
  const all = cells.map((one) => ({ ...namesOf(one), version: one === cell ? version : undefined }));
  const found = counterparts(baseline.record.cells, all).get(cell.id);
  return found && { run: baseline, cell: found };
}

/** By source label, the hash of all the selected tests, on which the shards of one run must agree. */
function testLists({ cells, sources }: Survey): Record<string, string> {
  const lists: Record<string, string> = {};
  for (const { target, leftOut } of cells) {
    const own = sources.get(sourceKeyOf(target));
    if (!leftOut && own && !(own instanceof Error))
      lists[target.php] ??= keyOf([...own.selection.tests.values()].sort());
  }
  return lists;
}
