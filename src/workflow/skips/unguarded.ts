import { isSteadyPass } from '../../analysis/skips/verification.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { attemptTests } from '../../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { narrowed } from '../../suite/selection/selection.js';
import { provenFacts } from '../../suite/workspace/facts.js';

/**
 * Runs each of a cell's tests until it has passed `tries` times or failed once, and gives its last result by name.
 * When a test takes the runner or the container down, the undecided ones go on in halves, each in a new container,
 * until it is alone.
 */
export async function runUnguarded(
  runtime: CellRuntime,
  built: BuiltCell,
  tries: number,
  progress: (done: number) => void,
): Promise<Map<string, TestResult>> {
  const passes = new Map<string, number>();
  const decided = new Map<string, TestResult>();
  const note = (result: TestResult): void => {
    const passed = isSteadyPass(result);
    passes.set(result.test, (passes.get(result.test) ?? 0) + Number(passed));
    if (!passed || passes.get(result.test) === tries) decided.set(result.test, result);
    progress(decided.size);
  };

  const batches = [[...built.selection.tests.values()]];
  for (let batch = batches.pop(); batch; batch = batches.pop()) {
    const members = new Set(batch);
    const open = (): ReadonlyMap<string, string> =>
      narrowed(built.selection, (name) => members.has(name) && !decided.has(name)).tests;
    const stopped = await runtime.withWorkspace(built, async (workspace) => {
      await provenFacts(workspace);
      for (let tests = open(); tests.size > 0; tests = open()) {
        const trial = await attemptTests(runtime, built, workspace, { tests, onResult: note });
        if (trial.stopped) return trial.stopped;
      }
      return undefined;
    });
    const left = [...open().values()];
    const [alone] = batch.length === 1 ? left : [];
    if (stopped && alone)
      note({
        test: alone,
        status: 'failed',
        reason: 'stopped the runner or its container',
        ending: { kind: 'runner-died' },
      });
    else
      batches.push(
        ...[left.slice(left.length >> 1), left.slice(0, left.length >> 1)].filter((half) => half.length > 0),
      );
  }
  return decided;
}
