import { count } from '../../core/text/quantity.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure, isPass } from '../../results/test-status.js';
import { attemptTests } from '../../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { cellStep } from '../../runtime/steps.js';
import { justFor } from '../../suite/selection/selection.js';

/** Where more than this fail at once, chance is not the cause. */
const MAX_RERUN = 50;

/** Runs the new ones among `results`' failures again, in a fresh container. One that passes becomes a warning. */
export async function retryNewFailures(
  runtime: CellRuntime,
  built: BuiltCell,
  results: readonly TestResult[],
  reruns: number,
): Promise<TestResult[] | undefined> {
  const fresh = results.filter(({ status, since }) => isFailure(status) && !since).slice(0, MAX_RERUN);
  if (fresh.length === 0 || reruns === 0) return undefined;
  const open = new Set(fresh.map(({ test }) => test));
  const passed = new Set<string>();
  await runtime.withWorkspace(built, async (workspace) => {
    for (let round = 0; round < reruns && open.size > 0; round++) {
      runtime.steps.progress(cellStep(built.cell), { text: `trying ${count(open.size, 'new failure')} again` });
      const { tests } = justFor(built.selection, open);
      for (const { test, status } of (await attemptTests(runtime, built, workspace, { tests })).attempts)
        if (isPass(status) && open.delete(test)) passed.add(test);
    }
  });
  const flaky = (result: TestResult): TestResult => ({
    ...result,
    status: 'warned',
    reason: `flaky: ${result.reason ?? result.status}, and passed on retry`,
    ending: { kind: 'passed-on-retry' },
  });
  return passed.size === 0 ? undefined : results.map((result) => (passed.has(result.test) ? flaky(result) : result));
}
