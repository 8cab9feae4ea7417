import { join } from 'node:path';
import { writingRun } from '../../cache/locks.js';
import type { LoggedFailures } from '../../ci/found.js';
import { EXIT } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { count, sample } from '../../core/text/quantity.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import type { Finding, ReproReport } from '../../results/schemas/repro.js';
import { REPRO } from '../../results/schemas/repro.js';
import { isFailure } from '../../results/test-status.js';
import { isFinished } from '../../results/verdict.js';
import { RunRecorder } from '../../run/execute/recorder.js';
import { invocationOf } from '../../run/plan/invocation.js';
import type { Sources } from '../../run/plan/survey.js';
import { runCells } from '../../run/run.js';
import { type BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { openSession, type Session, type SessionOptions } from '../../runtime/session.js';
import { type Select, type SourceWithTests, selectForAll, selectionOf } from '../../runtime/sources.js';
import { stepsOf } from '../../runtime/steps.js';
import type { Tree } from '../../source/tree.js';
import { reprosFolder } from '../../store/paths.js';
import type { Run } from '../../store/read/run-reader.js';
import { RunWriter } from '../../store/run-writer.js';
import type { Selection } from '../../suite/selection/selection.js';
import { unguarded } from '../../suite/selection/test-files.js';
import { UNGUARDED_MEMORY } from '../../suite/workspace/workspace.js';
import { EXPLAIN_STEP, type InvestigationOptions, investigate } from './investigation.js';

/** Tests that were asked for by something other than patterns. */
export interface Wanted extends Pick<LoggedFailures, 'shortfall' | 'isCutOff'> {
  readonly select: (tree: Tree, session: Session) => Selection | Promise<Selection>;
  /** The log's failing jobs whose cells are not tried. */
  readonly otherJobs?: readonly string[];
  /** Those that no source given to `select` had. */
  readonly notFound: () => readonly string[];
}

export interface ReproOptions extends SessionOptions, InvestigationOptions {
  readonly out?: string;
  readonly ignoreSkipif?: boolean;
  readonly wanted?: Wanted;
  /** Tests that no cell runs do not make it incomplete. */
  readonly allowSkipped?: boolean;
}

export interface Repro {
  readonly report: ReproReport;
  /** The first try. */
  readonly run: Run;
  /** With these, a shell can follow in the very build that was tested. */
  readonly runtime: CellRuntime;
  readonly cells: readonly BuiltCell[];
}

/** Runs a few tests in every cell, repeats what fails, and explains it. */
export async function reproduce(matrix: Matrix, options: ReproOptions): Promise<Repro> {
  const session = await openSession(matrix, options);
  const work = (): Promise<Repro> => reproduceIn(session, options);
  return options.out ? writingRun(options.out, session, work) : work();
}

async function reproduceIn(session: Session, options: ReproOptions): Promise<Repro> {
  const { out, ignoreSkipif, wanted, allowSkipped } = options;
  const { matrix } = session;
  const { root } = matrix.project;
  if (wanted?.isCutOff) session.warn('the log is cut off, and only the failures that it names are tried');
  const writer = await RunWriter.create(root, out, session.warn, reprosFolder(root));
  const invocation = invocationOf(matrix, { timeout: options.timeout, coverage: false });
  const recorder = new RunRecorder(writer, session, {
    invocation,
    allowSkipped,
  });
  await recorder.save();

  const steps = [...stepsOf(session.cells), EXPLAIN_STEP];
  return CellRuntime.use(
    session,
    { steps, folder: writer.folder, memory: ignoreSkipif ? UNGUARDED_MEMORY : undefined },
    async (runtime) => {
      const select = wanted ? (tree: Tree) => wanted.select(tree, session) : selectionOf(session);
      const bare: Select = async (tree) => unguarded(tree, await select(tree));
      const sources = await selectForAll(await runtime.fetch(), ignoreSkipif ? bare : select, session.warn);
      const run = await runCells(runtime, recorder, sources, { coverage: { ...matrix.coverage, enabled: false } });
      session.signal.throwIfAborted();

      const cells = await finishedCells(runtime, run, sources);
      const { tests, errors } = await runtime.steps.follow(
        EXPLAIN_STEP.id,
        investigate(runtime, run, cells, options),
        (found) => count(found.tests.length, 'test'),
      );
      const notFound = cells.length > 0 ? (wanted?.notFound() ?? []) : [];
      const failed = tests.some((test) => Object.values(test.cells).some(isFailure));
      const gaps = wanted ? gapsOf(wanted, allowSkipped || run.record.nothingRan ? [] : tests, failed) : [];
      const incomplete = run.record.status === 'incomplete' || errors.length + notFound.length + gaps.length > 0;
      const firstErrors = run.record.cells.flatMap(({ id, error }) => (error ? [{ cell: id, ...error }] : []));
      const status = incomplete ? 'incomplete' : failed ? 'failed' : 'passed';
      const report: ReproReport = {
        ...{ status, tests, errors: [...firstErrors, ...errors], notFound, folder: run.folder },
        ...(gaps.length > 0 && { gaps }),
      };
      await writeAtomically(join(run.folder, 'repro.json'), `${JSON.stringify(REPRO.parse(report), null, 2)}\n`);
      return { report, run, runtime, cells };
    },
  );
}

/** Why the failures that were reported elsewhere have not all been tried here. */
function gapsOf({ shortfall, isCutOff, otherJobs = [] }: Wanted, tests: readonly Finding[], failed: boolean): string[] {
  const skipped = tests.filter(({ cells }) => Object.values(cells).every((status) => status === 'skipped'));
  return [
    shortfall && `the log counts ${count(shortfall.counted, 'failure')}, and names only ${shortfall.named}`,
    isCutOff && !shortfall && !failed && 'the log is cut off, so it may have more failures',
    otherJobs.length > 0 && !failed && `the tests were not tried as in ${sample(otherJobs)}`,
    skipped.length > 0 && `every cell skipped ${sample(skipped.map(({ test }) => test))}`,
  ].filter((gap) => typeof gap === 'string');
}

export function exitCodeOfRepro({ status }: ReproReport): number {
  return EXIT[status];
}

function finishedCells(runtime: CellRuntime, { record }: Run, sources: Sources): Promise<BuiltCell[]> {
  const finished = runtime.session.cells.filter(({ id }) =>
    record.cells.some((one) => one.id === id && isFinished(one)),
  );
  return Promise.all(
    finished.map(async (cell) => {
      const own = sources.get(sourceKeyOf(cell.target)) as SourceWithTests;
      return { ...own, cell, php: (await runtime.build(cell, own)).php };
    }),
  );
}
