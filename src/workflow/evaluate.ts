import { posix } from 'node:path';
import { type Evaluation, groupByOutput, type ScriptOutcome } from '../analysis/causes/output-groups.js';
import { type Traits, traitsOf } from '../analysis/causes/traits.js';
import { allEnded } from '../core/async/all-ended.js';
import { type CellError, errorData, PhpMatrixError } from '../core/error.js';
import { valid } from '../core/problem.js';
import { readSettings } from '../core/settings.js';
import { CommandFailed } from '../engine/container.js';
import { Engine } from '../engine/engine.js';
import { SCRIPTS_DIR, TEST_DIR } from '../engine/layout.js';
import { runnablePlatforms } from '../engine/probe.js';
import { type Cell, namesOf, sourceKeyOf } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition/load.js';
import { parseArch } from '../matrix/definition/values.js';
import { defaultPlatforms } from '../platform/platforms.js';
import { describeEnding } from '../results/ending-words.js';
import { CellRuntime } from '../runtime/cell-runtime.js';
import type { Session } from '../runtime/session.js';
import { openSession, type SessionOptions } from '../runtime/session.js';
import { cellStep, stepsOf } from '../runtime/steps.js';
import type { Source } from '../source/fetch.js';
import { NO_TESTS } from '../suite/selection/selection.js';
import { provenFacts } from '../suite/workspace/facts.js';
import { scriptExitOf, supervisorEnv } from '../suite/workspace/supervisor.js';
import { directCommand, directEnv, type Workspace } from '../suite/workspace/workspace.js';
import type { Script } from './script.js';

const FOLDER = 'phpmatrix-eval';
/** The defaults for errors differ between versions, and must not make their outputs differ. */
const ERROR_SETTINGS = ['error_reporting=-1', 'display_errors=1', 'log_errors=0'];

/** Runs a script in every cell, with the limits of a test. */
export async function evaluate(matrix: Matrix, script: Script, options: SessionOptions): Promise<Evaluation> {
  const session = await withBigEndian(matrix, options);
  const errors: CellError[] = [];
  const outcomes = await CellRuntime.use(session, { steps: stepsOf(session.cells, 'eval') }, async (runtime) => {
    const sources = await runtime.fetch();
    const attempt = (cell: Cell): Promise<(ScriptOutcome & { cell: Traits })[]> =>
      evaluateIn(runtime, cell, sources.get(sourceKeyOf(cell.target)), script).catch((error: unknown) => {
        runtime.steps.fail(cellStep(cell), error);
        errors.push({ cell: cell.id, ...errorData(error) });
        return [];
      });
    return (await allEnded(session.cells.map(attempt))).flat();
  });
  session.signal.throwIfAborted();
  if (outcomes.length + errors.length === 0) {
    throw new PhpMatrixError('suite', 'every cell was left out', '"phpmatrix plan" says why.');
  }

  return { groups: groupByOutput(outcomes), errors };
}

async function evaluateIn(
  runtime: CellRuntime,
  cell: Cell,
  source: Source | Error | undefined,
  script: Script,
): Promise<(ScriptOutcome & { cell: Traits })[]> {
  const { signal } = runtime.session;
  const step = cellStep(cell);
  const path = posix.join(FOLDER, script.name);
  const copies = script.beside.map((file) => ({ ...file, path: posix.join(FOLDER, file.path) }));
  const selection = { ...NO_TESTS, copies, edits: new Map([[path, script.content]]) };
  const built = await runtime.buildCell(cell, source, selection);
  if (!built) return [];
  runtime.steps.progress(step, { text: 'running' });
  return runtime.withWorkspace(built, async (workspace) => {
    const proving = provenFacts(workspace);
    const running = runtime
      .coresFor(cell)
      .use(1, signal, () => runScript(workspace, `${TEST_DIR}/${path}`, runtime.timeoutIn(workspace)));
    await allEnded<unknown>([proving, running]);
    const [facts, outcome] = [await proving, await running];
    runtime.steps.finish(
      step,
      outcome.exitCode === 0 ? 'ok' : 'failed',
      outcome.reason ?? `exit code ${outcome.exitCode}`,
    );
    return [{ ...outcome, cell: traitsOf(namesOf(cell), facts) }];
  });
}

async function runScript(workspace: Workspace, path: string, timeout: number): Promise<ScriptOutcome> {
  const chunks: Record<'stdout' | 'stderr', Buffer[]> = { stdout: [], stderr: [] };
  const command = [`${SCRIPTS_DIR}/script.sh`, ...directCommand(workspace, ERROR_SETTINGS), '-f', path];
  try {
    const options = { env: { ...directEnv(workspace), ...supervisorEnv(timeout) }, cwd: posix.dirname(path) };
    for await (const { stream, data } of workspace.container.exec(command, options)) chunks[stream].push(data);
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
  }
  const record = /^END\t(.*)/m.exec(Buffer.concat(chunks.stderr).toString())?.[1];
  if (!record) throw new PhpMatrixError('suite', 'the script killed the process that watches it');
  const { ending } = scriptExitOf(record.split('\t'));
  const output = Buffer.concat(chunks.stdout);
  return ending.kind === 'exited' ? { output, exitCode: ending.code } : { output, reason: describeEnding(ending) };
}

/** Outside a project, and where nothing names the cells, they include a big-endian one if the engine can run that. */
async function withBigEndian(matrix: Matrix, options: SessionOptions): Promise<Session> {
  if (!matrix.choosesOrigin || matrix.project.kind || matrix.file || matrix.axes.arch)
    return openSession(matrix, options);
  const bigEndian = valid(parseArch('s390x'));
  const engine = await Engine.connect(options.settings ?? readSettings());
  const runs = (await runnablePlatforms(engine, [bigEndian], options.signal ?? new AbortController().signal)).size > 0;
  const platforms = new Set([...defaultPlatforms(engine.info.platform), ...(runs ? [bigEndian] : [])]);
  const arch = { values: [...platforms].map((one) => one.arch), folder: '' };
  const session = await openSession({ ...matrix, axes: { ...matrix.axes, arch } }, options);
  if (!runs)
    session.warn(
      'there is no big-endian cell, since the engine cannot run one. "phpmatrix doctor --fix --arch s390x" adds it',
    );
  return session;
}
