import { resolve } from 'node:path';
import { allEnded } from '../core/all-ended.js';
import { asError, EXIT, PhpMatrixError } from '../core/error.js';
import { groupBy } from '../core/order.js';
import type { Cell } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition.js';
import { rememberRun } from '../store/latest.js';
import type { RunRecord, ShardRecord } from '../store/record.js';
import { type Run, readRun } from '../store/run-reader.js';
import { RunWriter } from '../store/run-writer.js';
import { collectGuards } from '../suite/guards.js';
import type { Selection } from '../suite/selection.js';
import { codeUnderTest } from './cell-coverage.js';
import { CellRunner } from './cell-runner.js';
import { invocationOf } from './invocation.js';
import { Journal } from './journal.js';
import { type CoverageDemands, type Judge, prepareJudgement } from './judgement.js';
import type { KeptCells } from './kept-cells.js';
import { Lab } from './lab.js';
import { type Excuses, type Policies, preparePolicies, type Series } from './policy.js';
import { type Prepared, selectForAll, selectionOf } from './preparation.js';
import { staleEntries } from './review.js';
import { openSession, type Session, type SessionOptions } from './session.js';
import { type ShardOptions, shardSubset } from './shard-run.js';
import { SourceKeeper } from './source-keeper.js';
import { cellStep, stepsOf } from './steps.js';

export interface RunOptions extends SessionOptions, CoverageDemands, Excuses, ShardOptions {
  /** The run's folder. By default `.phpmatrix/runs/<id>` in the project. */
  readonly out?: string;
  /** `false` collects no coverage. The binaries are the same either way. */
  readonly coverage?: boolean;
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

/** Builds and tests every cell of a matrix. What goes wrong in a cell is recorded in the run, not thrown. */
export async function runMatrix(matrix: Matrix, options: RunOptions = {}, part?: Subset): Promise<Run> {
  checkSuite(matrix);
  const subset = part ?? (options.shard && (await shardSubset(options.shard, options)));
  return runSession(await openSession(matrix, options, subset?.cells), options, { subset });
}

/** The same, for a session that is open. */
export async function runSession(
  session: Session,
  options: RunOptions,
  { subset, series, kept }: { readonly subset?: Subset; readonly series?: Series; readonly kept?: KeptCells },
): Promise<Run> {
  const { matrix, cells, settings, warn, warnings } = session;
  const coverage = { ...matrix.coverage, enabled: options.coverage ?? matrix.coverage.enabled };
  const judgeBy = await prepareJudgement(session, coverage, options);
  const policies = await preparePolicies(session, { ...options, coverage }, series);
  const earlier = await readRun(undefined, matrix.project.root, settings).catch(() => undefined);
  const writer = await RunWriter.create(matrix.project.root, options.out && resolve(options.out), warn, series?.home);
  const journal = new Journal(writer, cells, matrix.tests.values, warnings, {
    invocation: invocationOf(matrix, options),
    rerunOf: subset?.of,
    baseline: options.baseline?.record.id,
    nightly: series && true,
    shard: subset?.shard,
  });
  await journal.save();
  if (options.out || series) await rememberRun(matrix.project.root, writer, settings);

  return Lab.use(session, { steps: stepsOf(cells), folder: writer.folder, kept }, async (lab) => {
    const fetched = new Map([...(await lab.fetch()), ...(series?.errors ?? [])]);
    const sources = await selectForAll(fetched, selectionOf(session), warn);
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
    return recordCells(lab, journal, sources, coverage, { subset, judge, policies, earlier: earlier?.record });
  });
}

export interface CellChoices {
  readonly subset?: Pick<Subset, 'tests' | 'shard'>;
  readonly judge?: Judge;
  readonly policies?: Policies;
  /** The cells that took longest in this run start first. */
  readonly earlier?: RunRecord;
}

/** Takes every cell of the lab to its outcome, and ends the run. */
export async function recordCells(
  lab: Lab,
  journal: Journal,
  sources: ReadonlyMap<string, Prepared | Error>,
  coverage: Matrix['coverage'],
  { subset, judge, policies, earlier }: CellChoices = {},
): Promise<Run> {
  const { cells, signal, warn } = lab.session;
  const timeOf = ({ id }: Cell): number => earlier?.cells.find((one) => one.id === id)?.ms ?? 0;
  const work = new Map<Cell, Prepared | Error>();
  for (const cell of cells) {
    const prepared = sources.get(cell.target.php);
    // What stops the probe of the engine stops the cell's build too, and is recorded there.
    const reason = await lab.leftOut(cell, prepared instanceof Error ? prepared : prepared?.source).catch(() => {});
    const share =
      reason || !prepared || prepared instanceof Error || !subset
        ? prepared
        : { ...prepared, selection: subset.tests(cell, prepared.selection, warn) };
    if (reason) {
      journal.leaveOut(cell, reason);
      lab.steps.finish(cellStep(cell), 'skipped', reason);
    } else if (subset?.shard && !(share instanceof Error) && share?.selection.tests.size === 0) {
      journal.forget(cell);
      lab.steps.finish(cellStep(cell), 'skipped', 'other shards have all its tests');
    } else if (share) work.set(cell, share);
  }
  const longestFirst = [...work].sort(([a], [b]) => timeOf(b) - timeOf(a));
  const keeper = new SourceKeeper(journal.writer, lab.session);
  const runner = new CellRunner({ lab, cells: [...work.keys()], journal, keeper, coverage, policies });
  await allEnded(
    [...groupBy(longestFirst, ([{ target }]) => target.php)].map(async ([php, shares]) => {
      const selected = shares.flatMap(([, one]) => (one instanceof Error ? [] : [one]));
      const running = allEnded(shares.map(([cell, one]) => runner.run(cell, one)));
      await allEnded<unknown>([keeper.keepTests(php, selected), running]);
      const merged = await journal.finishSource(php);
      const carried = await running;
      // Only a cell that ran has told its functions' signatures.
      if (carried[0] && carried.every(Boolean)) await journal.writer.adoptCode(carried[0].run.folder, php);
      else if (merged && selected[0])
        await keeper.keepCode(php, codeUnderTest(lab.session, selected[0].source), merged);
    }),
  );
  await lab.finishSharing();
  return {
    folder: journal.writer.folder,
    record: await journal.finish(signal.aborted, signal.aborted ? undefined : judge),
  };
}

export function exitCodeOf(record: RunRecord): number {
  return record.interrupted ? EXIT.interrupted : EXIT[record.status];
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
