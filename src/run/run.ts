import { join, resolve } from 'node:path';
import { writingRun } from '../cache/locks.js';
import { asError, PhpMatrixError } from '../core/error.js';
import type { Cell } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition/load.js';
import type { ShardRecord } from '../results/schemas/run-record.js';
import { CellRuntime } from '../runtime/cell-runtime.js';
import type { KeptCells } from '../runtime/kept-cells.js';
import { openSession, type Session, type SessionOptions } from '../runtime/session.js';
import { selectForAll, selectionOf } from '../runtime/sources.js';
import { stepsOf } from '../runtime/steps.js';
import { runsFolder } from '../store/paths.js';
import { rememberRun } from '../store/read/latest.js';
import { type Run, readRecord, readRun } from '../store/read/run-reader.js';
import { newRunId, RunWriter } from '../store/run-writer.js';
import { collectGuards } from '../suite/selection/guards.js';
import type { Selection } from '../suite/selection/selection.js';
import { recordCells } from './execute/execute.js';
import { RunRecorder } from './execute/recorder.js';
import { type CoverageDemands, type Judge, prepareJudgement } from './judge/coverage-demands.js';
import { staleEntries } from './judge/review.js';
import { durationsOf } from './plan/durations.js';
import { invocationOf } from './plan/invocation.js';
import { type ExcuseOptions, type NightlySeries, preparePolicies } from './plan/policy.js';
import { checkUnchanged, type Resumed } from './plan/resume.js';
import { type ShardOptions, shardSubset } from './plan/shard-run.js';

export interface RunOptions extends SessionOptions, CoverageDemands, ExcuseOptions, ShardOptions {
  /** The run's folder. By default `.phpmatrix/runs/<id>` in the project. */
  readonly out?: string;
  /** `false` collects no coverage. The binaries are the same either way. */
  readonly coverage?: boolean;
  /** The run may pass though every test is skipped in every cell. */
  readonly allowSkipped?: boolean;
}

/** The part of a matrix that a run is limited to. */
export interface Subset {
  /** The id of the run whose failures it is. */
  readonly of?: string;
  /** Filled in as its cells and tests are chosen. */
  readonly shard?: ShardRecord;
  readonly cells: (planned: readonly Cell[]) => readonly Cell[];
  readonly tests: (cell: Cell, all: Selection, warn: (message: string) => void) => Selection;
}

/** What sets a run apart from a plain one. */
export interface RunVariant {
  readonly subset?: Subset;
  readonly series?: NightlySeries;
  readonly kept?: KeptCells;
  /** The run that this one finishes, in its own folder. */
  readonly unfinished?: Run;
}

/** Builds and tests every cell of a matrix. What goes wrong in a cell is recorded in the run, not thrown. */
export async function runMatrix(matrix: Matrix, given: RunOptions = {}, part?: Subset): Promise<Run> {
  checkSuite(matrix);
  const options = given.durations
    ? { ...given, pins: { ...given.pins, durations: await durationsOf(given.durations) } }
    : given;
  const subset = part ?? (options.shard && shardSubset(options.shard, options));
  return runSession(await openSession(matrix, options, subset?.cells), options, { subset });
}

/** The same, for a session that is open. */
export function runSession(session: Session, options: RunOptions, kind: RunVariant): Promise<Run> {
  const { matrix, warn } = session;
  const { unfinished, series } = kind;
  const { root } = matrix.project;
  const [id, out, home] = [newRunId(), options.out && resolve(options.out), series?.home ?? runsFolder(root)];
  return writingRun(unfinished?.folder ?? (out || join(home, id)), session, async () => {
    if (!unfinished) return perform(session, options, kind, () => RunWriter.create(root, out, warn, home, id));
    // Whoever had the folder until now may have gone on since it was read.
    const run = { ...unfinished, record: await readRecord(unfinished.folder) };
    return perform(session, options, { ...kind, unfinished: run }, () => RunWriter.reopen(run));
  });
}

async function perform(
  session: Session,
  options: RunOptions,
  { subset, series, kept, unfinished }: RunVariant,
  openWriter: () => Promise<RunWriter>,
): Promise<Run> {
  const { matrix, cells, settings, warn, warnings } = session;
  const coverage = { ...matrix.coverage, enabled: options.coverage ?? matrix.coverage.enabled };
  const judgeBy = await prepareJudgement(session, coverage, options);
  const policies = await preparePolicies(session, { ...options, coverage }, series);
  const earlier = (await readRun(undefined, matrix.project.root, settings).catch(() => undefined))?.record;
  const writer = await openWriter();
  const recorder = new RunRecorder(writer, cells, matrix.tests.values, warnings, {
    invocation: invocationOf(matrix, options),
    rerunOf: subset?.of,
    baseline: options.baseline?.record.id,
    nightly: series && true,
    shard: subset?.shard,
    allowSkipped: options.allowSkipped || undefined,
  });
  if (unfinished) recorder.restore(unfinished.record);
  else await recorder.save();
  if (options.out || series) await rememberRun(matrix.project.root, writer, settings);
  const isJudged = options.diff !== undefined || options.failUnder !== undefined;
  const resumed: Resumed | undefined = unfinished && {
    run: unfinished,
    coverage: isJudged ? 'whole' : coverage.enabled ? 'some' : 'none',
  };

  return CellRuntime.use(session, { steps: stepsOf(cells), folder: writer.folder, kept }, async (runtime) => {
    const fetched = new Map([...(await runtime.fetch()), ...(series?.errors ?? [])]);
    const sources = await selectForAll(fetched, selectionOf(session), warn);
    if (unfinished) checkUnchanged(unfinished, sources, session.project);
    for (const [php, prepared] of sources) {
      if (prepared instanceof Error) continue;
      const guards = await collectGuards(prepared.source.tree, prepared.selection).catch(asError);
      if (guards instanceof Error) sources.set(php, guards);
      else await writer.saveGuards(php, guards);
    }
    const judgeCoverage = await judgeBy(sources);
    const judge: Judge = async (run) => ({
      ...(await judgeCoverage?.(run)),
      ...(policies.known.length > 0 && { staleKnownFailures: await staleEntries(run, policies.known, warn) }),
    });
    return recordCells(runtime, recorder, sources, coverage, { subset, judge, policies, earlier, resumed });
  });
}

/** PHP's own suite says nothing about an extension or a library, and must not pass in its name. */
export function checkSuite({ subject, tests }: Matrix): void {
  if (!subject || tests.values.length > 0 || subject.suites.length > 0) return;
  throw new PhpMatrixError(
    'usage',
    `${subject.root} has no .phpt file, and does not use PHPUnit, Pest or atoum`,
    'Give its test command under "suites" in a matrix file. "phpmatrix init" writes one.',
  );
}
