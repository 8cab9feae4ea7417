import { type GuardCheck, isSteadyPass, summarise, type Verification } from '../../analysis/skips/verification.js';
import { allEnded } from '../../core/async/all-ended.js';
import { type CellError, errorData } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { findSection, parsePhpt } from '../../phpt/sections.js';
import { lacksExtension } from '../../results/endings.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { cellsAmong } from '../../run/plan/rerun.js';
import { CellRuntime } from '../../runtime/cell-runtime.js';
import { openSession, type SessionOptions } from '../../runtime/session.js';
import { type SourceWithTests, selectForAll, selectionOf } from '../../runtime/sources.js';
import { cellStep, stepsOf } from '../../runtime/steps.js';
import { type Run, readResults } from '../../store/read/run-reader.js';
import { narrowed } from '../../suite/selection/selection.js';
import { unguarded } from '../../suite/selection/test-files.js';
import { UNGUARDED_MEMORY } from '../../suite/workspace/workspace.js';
import { runUnguarded } from './unguarded.js';

const DEFAULT_TRIES = 3;
/** Shorter than a run's, because without their guards many tests never end. */
const DEFAULT_TIMEOUT = 20;

export interface VerifyOptions extends SessionOptions {
  readonly repeat?: number;
  /** Whether every cell of the run that skipped something must still be in the matrix. */
  readonly strict: boolean;
}

/** Runs each test that a SKIPIF skipped again without it, in the cells where it was skipped. */
export async function verifySkips(
  run: Run,
  loadMatrix: () => Promise<Matrix>,
  options: VerifyOptions,
): Promise<Verification> {
  const { repeat: tries = DEFAULT_TRIES, timeout = DEFAULT_TIMEOUT, strict } = options;
  const skips = new Map<string, TestResult[]>();
  for (const { id } of run.record.cells) {
    const skipped = (await readResults(run, id)).filter(({ status }) => status === 'skipped');
    const byGuard = skipped.filter((result) => !lacksExtension(result));
    if (byGuard.length > 0) skips.set(id, byGuard);
  }
  if (skips.size === 0) return { tries, ...summarise([]), errors: [], warnings: [] };

  const matrix = await loadMatrix();
  const session = await openSession(matrix, { ...options, timeout }, (planned) =>
    cellsAmong(planned, [...skips.keys()], run.record.id, strict),
  );
  const errors: CellError[] = [];
  const checks = await CellRuntime.use(
    session,
    { steps: stepsOf(session.cells, 'verify'), memory: UNGUARDED_MEMORY },
    async (runtime) => {
      const sources = await selectForAll(await runtime.fetch(), selectionOf(session), session.warn);
      const attempt = (cell: Cell): Promise<GuardCheck[]> =>
        checkCell(runtime, run, cell, sources.get(sourceKeyOf(cell.target)), skips.get(cell.id) ?? [], tries).catch(
          (error: unknown) => {
            runtime.steps.fail(cellStep(cell), error);
            errors.push({ cell: cell.id, ...errorData(error) });
            return [];
          },
        );
      return (await allEnded(session.cells.map(attempt))).flat();
    },
  );
  session.signal.throwIfAborted();
  return { tries, ...summarise(checks), errors, warnings: [...new Set(session.warnings)] };
}

async function checkCell(
  runtime: CellRuntime,
  { record }: Run,
  cell: Cell,
  prepared: SourceWithTests | Error | undefined,
  skips: readonly TestResult[],
  tries: number,
): Promise<GuardCheck[]> {
  if (!prepared || prepared instanceof Error) throw prepared;
  const { source } = prepared;
  const then = record.cells.find(({ id }) => id === cell.id)?.facts;
  const { commit, checksum } = source.tree.revision;
  if (then && (then.checksum ?? then.commit) !== (checksum ?? commit)) {
    runtime.session.warn(`${cell.target.php} has changed since the run, and its guards were tried as it is now`);
  }

  const names = new Set(skips.map(({ test }) => test));
  const bare = await unguarded(
    source.tree,
    narrowed(prepared.selection, (name) => names.has(name)),
  );
  const isTriable = ([path]: readonly [string, string]): boolean => {
    const content = bare.edits?.get(path);
    return content !== undefined && !findSection(parsePhpt(content), 'REDIRECTTEST');
  };
  const selection = { ...bare, tests: new Map([...bare.tests].filter(isTriable)) };
  const total = selection.tests.size;
  let results = new Map<string, TestResult>();
  if (total > 0) {
    const { php } = await runtime.build(cell, prepared);
    const progress = (done: number): void =>
      runtime.steps.progress(cellStep(cell), { text: 'without guards', done, total });
    progress(0);
    results = await runUnguarded(runtime, { cell, source, selection, php }, tries, progress);
  }
  runtime.steps.finish(
    cellStep(cell),
    'ok',
    `${[...results.values()].filter(isSteadyPass).length} of ${count(total, 'test')} passed without a guard`,
  );
  return skips.map((skip) => ({ cell: cell.id, skip, result: results.get(skip.test) }));
}
