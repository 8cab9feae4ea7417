import { PhpMatrixError } from '../core/error.js';
import type { Cell } from '../matrix/cells.js';
import { type Pins, parsePins } from '../matrix/pins.js';
import { writeReports } from '../report/files.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import { hasEnded } from '../results/verdict.js';
import type { RunOptions, Subset } from '../run/options.js';
import { reloadMatrix } from '../run/plan/invocation.js';
import { cellsAmong, failuresOf } from '../run/plan/rerun.js';
import { shardSubset } from '../run/plan/shard-run.js';
import { runSession } from '../run/run.js';
import { openSession, type SessionOptions } from '../runtime/session.js';
import { installedRevision } from '../store/merge/revisions.js';
import { type Run, readRun } from '../store/read/run-reader.js';

export interface ResumeOptions extends Pick<SessionOptions, 'jobs' | 'settings' | 'signal' | 'onEvent'> {
  /** Stands in for the folder where the run was started, if that is gone. */
  readonly cwd?: string;
  /** The run's own sources, if they have credentials, which it does not keep. */
  readonly php?: readonly string[];
}

/** Finishes a run in its own folder, at its own revisions, without repeating the tests that have a result. */
export async function resumeRun(unfinished: Run, given: ResumeOptions = {}): Promise<Run> {
  const run = hasEnded(unfinished.record) ? unfinished : await finish(unfinished, given);
  // The record is written first, so even a run that has ended may lack these.
  return writeReports(run);
}

async function finish(unfinished: Run, { cwd = '.', php, ...given }: ResumeOptions): Promise<Run> {
  const { record } = unfinished;
  const { id, invocation = {}, shard, rerunOf } = record;
  if (record.nightly) throw new PhpMatrixError('usage', `the run ${id} is a night's`, 'Run "phpmatrix nightly" again.');
  if (record.mergedFrom)
    throw new PhpMatrixError('usage', `the run ${id} is a merge`, 'Resume its parts, and merge them again.');
  const matrix = await reloadMatrix(record, { cwd, php });
  const stored = (name: string): Promise<Run> => readRun(name, matrix.project.root, given.settings);
  const { timeout, coverage, diff, failUnder, knownFailures, baseline, perTest, affected, bail } = invocation;
  const options: RunOptions = {
    ...{ ...given, timeout, coverage, diff, failUnder, knownFailures, perTest, affected, bail },
    allowSkipped: record.allowSkipped,
    baseline: baseline === undefined ? undefined : await stored(baseline),
    pins: pinsOf(record),
  };
  const subset: Subset | undefined = rerunOf
    ? await failuresOf(await stored(rerunOf), false)
    : shard && shardSubset({ index: shard.parts[0] ?? 1, count: shard.of }, options);
  const choose = (planned: readonly Cell[]): Cell[] => {
    const cells = subset?.cells(planned) ?? planned;
    if (shard && subset?.shardOf?.(planned).plan !== shard.plan)
      throw new PhpMatrixError(
        'usage',
        `the matrix has changed since the run ${id} began`,
        'Undo that, or run all shards again.',
      );
    const own = cellsAmong(
      cells,
      record.cells.map((cell) => cell.id),
      id,
      true,
    );
    return cells.filter((cell) => own.includes(cell) || record.leftOut.some((other) => other.id === cell.id));
  };
  const session = await openSession(matrix, options, choose);
  for (const warning of record.warnings) session.warn(warning);
  return runSession(session, options, { subset, unfinished });
}

/** A branch or a minor version may have moved on since. */
function pinsOf({ invocation, cells }: RunRecord): Pins {
  const pins = parsePins(invocation?.pins ?? '{}');
  const seen = cells.flatMap(({ php, source, facts }) => {
    const pin = /^(git|pr):/.test(source) ? facts?.commit : /^\d+\.\d+$/.test(source) && facts?.version;
    return pin ? [[php, pin]] : [];
  });
  const installed = cells.flatMap(({ source, arch, facts }) => {
    const pin = facts && installedRevision(facts);
    return pin ? [[`${source} ${arch}`, pin]] : [];
  });
  // Where the origin was ours to choose, it is chosen as it was then.
  const images = cells.map(({ php }) => [php, cells.some((one) => one.php === php && one.source.startsWith('image:'))]);
  return {
    ...pins,
    revisions: { ...pins.revisions, ...Object.fromEntries(seen) },
    installed: { ...pins.installed, ...Object.fromEntries(installed) },
    images: { ...Object.fromEntries(images), ...pins.images },
  };
}
