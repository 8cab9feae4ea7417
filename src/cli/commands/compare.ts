import { EXIT } from '../../core/error.js';
import { formatComparison } from '../../report/terminal/comparison.js';
import { runStatusOf } from '../../results/verdict.js';
import { type CellFilter, narrowRun } from '../../store/read/narrow.js';
import { type Run, readRun } from '../../store/read/run-reader.js';
import { judgeSkips } from '../../store/read/skips.js';
import { compareRuns } from '../../workflow/compare.js';
import { type Context, present } from '../io.js';

export interface CompareFlags extends CellFilter {
  readonly all?: boolean;
  readonly allowSkipped?: boolean;
  readonly json?: boolean;
}

export async function compare(first: string, second: string, flags: CompareFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const before = await readRun(first, cwd, settings);
  const after = await judged(narrowRun(await readRun(second, cwd, settings), flags), flags);
  const comparison = await compareRuns(before, after, { settings, signal });
  const about = ({ folder, record: { id, status, startedAt } }: Run): object => ({ id, folder, status, startedAt });
  await present(
    context,
    flags,
    (paint) => formatComparison(comparison, [before.record, after.record], flags.all ?? false, paint),
    { before: about(before), after: about(after), ...comparison },
  );
  if (after.record.status === 'incomplete') return EXIT.incomplete;
  return comparison.newFailures.length > 0 ? EXIT.failed : EXIT.passed;
}

/** An older release's run may have passed with every test skipped, and so may the cells that were chosen of any. */
async function judged(run: Run, { allowSkipped }: CompareFlags): Promise<Run> {
  const { nothingRan, ...record } = run.record;
  if (!allowSkipped) return { ...run, record: await judgeSkips(run) };
  return nothingRan ? { ...run, record: { ...record, status: runStatusOf(record.cells, record.gate) } } : run;
}
