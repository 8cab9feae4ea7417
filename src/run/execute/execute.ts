import { allEnded } from '../../core/async/all-ended.js';
import { groupBy } from '../../core/order.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import { codeUnderTest } from '../../runtime/cell-coverage.js';
import { cellStep } from '../../runtime/steps.js';
import type { RunPlan } from '../plan/plan.js';
import type { CellContext, CellWork } from './cell-runner.js';
import { CellRunner } from './cell-runner.js';
import { SourceSaver } from './source-saver.js';

/** Takes every cell of a plan to its outcome. The cells start in its order, and each engine's budget paces them. */
export async function executePlan(plan: RunPlan, context: Omit<CellContext, 'cells' | 'saver'>): Promise<void> {
  const { runtime, recorder, sources } = context;
  const { session } = runtime;
  const work = new Map<Cell, CellWork>();
  recorder.follow(plan);
  for (const warning of plan.warnings) session.warn(warning);
  for (const one of plan.cells) {
    const cell = session.cells.find(({ id }) => id === one.id) as Cell;
    if (one.action === 'leave-out') runtime.steps.finish(cellStep(cell), 'skipped', one.reason);
    else if (one.action === 'omit') runtime.steps.finish(cellStep(cell), 'skipped', 'other shards have all its tests');
    else work.set(cell, one);
  }

  const saver = new SourceSaver(recorder.writer, session);
  const runner = new CellRunner({ ...context, cells: [...work.keys()], saver });
  const runSource = async ([php, own]: [string, [Cell, CellWork][]]): Promise<void> => {
    const selected = own.flatMap(([{ target }, one]) => {
      const all = sources.get(sourceKeyOf(target));
      if (!all || all instanceof Error) return [];
      // A run that is resumed keeps the tests that it does not run again, too.
      const isShare = one.action === 'test' && !context.request.unfinished;
      return isShare ? { ...all, selection: { ...all.selection, tests: one.tests } } : all;
    });
    const running = allEnded(own.map(([cell, one]) => runner.run(cell, one)));
    await allEnded<unknown>([saver.keepTests(php, selected), running]);
    const merged = await recorder.finishSource(php);
    const carried = await running;
    // Only a cell that ran has told its functions' signatures.
    if (carried[0] && carried.every(Boolean)) await recorder.writer.adoptCode(carried[0].run.folder, php);
    else if (merged && selected[0]) await saver.keepCode(php, codeUnderTest(session, selected[0].source), merged);
  };
  await allEnded([...groupBy(work, ([{ target }]) => target.php)].map(runSource));
  await runtime.finishSharing();
}
