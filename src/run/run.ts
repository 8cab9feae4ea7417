import type { Matrix } from '../matrix/definition/load.js';
import { CellRuntime } from '../runtime/cell-runtime.js';
import type { Session } from '../runtime/session.js';
import { openSession } from '../runtime/session.js';
import { selectForAll, selectionOf } from '../runtime/sources.js';
import { stepsOf } from '../runtime/steps.js';
import type { Run } from '../store/read/run-reader.js';
import { executePlan } from './execute/execute.js';
import type { RunRecorder } from './execute/recorder.js';
import { keepingGuards } from './execute/source-saver.js';
import { readChanges, readEvidence } from './judge/evidence.js';
import { judgeRun } from './judge/judge.js';
import type { RunOptions, RunVariant, Subset } from './options.js';
import { durationsOf } from './plan/durations.js';
import { planRun } from './plan/plan.js';
import { shardSubset } from './plan/shard-run.js';
import type { Sources } from './plan/survey.js';
import { checkUnchanged, surveyCells } from './plan/survey.js';
import type { RunRequest } from './request.js';
import { checkSuite, readRequest } from './request.js';
import { withRunFolder } from './run-folder.js';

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
export function runSession(session: Session, options: RunOptions, variant: RunVariant): Promise<Run> {
  return withRunFolder(session, options, variant, async (unfinished, startRecording) => {
    const request = await readRequest(session, options, { ...variant, unfinished });
    const recorder = await startRecording();
    const setting = {
      steps: stepsOf(session.cells),
      folder: recorder.writer.folder,
      kept: variant.kept,
      measuresPhp: request.coverage.enabled,
    };
    return CellRuntime.use(session, setting, async (runtime) => {
      const fetched = new Map([...(await runtime.fetch()), ...(variant.series?.errors ?? [])]);
      const sources = await selectForAll(fetched, selectionOf(session), session.warn);
      if (unfinished) checkUnchanged(unfinished, sources, session);
      return runCells(runtime, recorder, await keepingGuards(sources, session, recorder.writer), request);
    });
  });
}

/** Takes cells whose sources have been fetched to a stored verdict. */
export async function runCells(
  runtime: CellRuntime,
  recorder: RunRecorder,
  sources: Sources,
  request: RunRequest,
): Promise<Run> {
  const { session } = runtime;
  const changes = await readChanges(session, sources, request);

  const plan = planRun(await surveyCells(runtime, sources, request), request);
  await executePlan(plan, { runtime, recorder, sources, request });
  const evidence = await readEvidence(recorder.run, request, changes, session.signal.aborted);
  const { record, warnings } = judgeRun(recorder.run.record, request, evidence);
  await recorder.writer.saveRecord(record);

  for (const warning of warnings) session.warn(warning);
  return { folder: recorder.writer.folder, record };
}
