import { allEnded } from '../../core/async/all-ended.js';
import { groupBy } from '../../core/order.js';
import type { Cell } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { codeUnderTest } from '../../runtime/cell-coverage.js';
import type { CellRuntime } from '../../runtime/cell-runtime.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { cellStep } from '../../runtime/steps.js';
import type { Run } from '../../store/read/run-reader.js';
import type { Judge } from '../judge/coverage-demands.js';
import type { Policies } from '../plan/policy.js';
import type { Resumed } from '../plan/resume.js';
import type { Subset } from '../run.js';
import { CellRunner } from './cell-runner.js';
import type { RunRecorder } from './recorder.js';
import { SourceSaver } from './source-saver.js';

export interface CellChoices {
  readonly subset?: Pick<Subset, 'tests' | 'shard'>;
  readonly judge?: Judge;
  readonly policies?: Policies;
  /** The cells that took longest in this run start first. */
  readonly earlier?: RunRecord;
  readonly resumed?: Resumed;
}

/** Takes every cell of the runtime to its outcome, and ends the run. */
export async function recordCells(
  runtime: CellRuntime,
  recorder: RunRecorder,
  sources: ReadonlyMap<string, SourceWithTests | Error>,
  coverage: Matrix['coverage'],
  { subset, judge, policies, earlier, resumed }: CellChoices = {},
): Promise<Run> {
  const { cells, signal, warn } = runtime.session;
  const timeOf = ({ id }: Cell): number => earlier?.cells.find((one) => one.id === id)?.ms ?? 0;
  const work = new Map<Cell, SourceWithTests | Error>();
  for (const cell of cells) {
    const prepared = sources.get(cell.target.php);
    // What stops the probe of the engine stops the cell's build too, and is recorded there.
    const reason = await runtime.leftOut(cell, prepared instanceof Error ? prepared : prepared?.source).catch(() => {});
    const share =
      reason || !prepared || prepared instanceof Error || !subset
        ? prepared
        : { ...prepared, selection: subset.tests(cell, prepared.selection, warn) };
    if (reason) {
      recorder.leaveOut(cell, reason);
      runtime.steps.finish(cellStep(cell), 'skipped', reason);
    } else if (subset?.shard && !(share instanceof Error) && share?.selection.tests.size === 0) {
      recorder.forget(cell);
      runtime.steps.finish(cellStep(cell), 'skipped', 'other shards have all its tests');
    } else if (share) work.set(cell, share);
  }
  const longestFirst = [...work].sort(([a], [b]) => timeOf(b) - timeOf(a));
  const saver = new SourceSaver(recorder.writer, runtime.session);
  const runner = new CellRunner({ runtime, cells: [...work.keys()], recorder, saver, coverage, policies, resumed });
  await allEnded(
    [...groupBy(longestFirst, ([{ target }]) => target.php)].map(async ([php, shares]) => {
      const selected = shares.flatMap(([, one]) => (one instanceof Error ? [] : [one]));
      const running = allEnded(shares.map(([cell, one]) => runner.run(cell, one)));
      await allEnded<unknown>([saver.keepTests(php, selected), running]);
      const merged = await recorder.finishSource(php);
      const carried = await running;
      // Only a cell that ran has told its functions' signatures.
      if (carried[0] && carried.every(Boolean)) await recorder.writer.adoptCode(carried[0].run.folder, php);
      else if (merged && selected[0])
        await saver.keepCode(php, codeUnderTest(runtime.session, selected[0].source), merged);
    }),
  );
  await runtime.finishSharing();
  return {
    folder: recorder.writer.folder,
    record: await recorder.finish(signal.aborted, signal.aborted ? undefined : judge),
  };
}
