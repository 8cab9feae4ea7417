import { EXIT, PhpMatrixError } from '../../core/error.js';
import { checkSelectors } from '../../matrix/definition/load.js';
import { formatBisection } from '../../report/terminal/bisection.js';
import { matrixOfCell } from '../../run/plan/find-cell.js';
import { bisect as search } from '../../workflow/bisect/bisect.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';

export interface BisectFlags extends WorkFlags {
  readonly good: string;
  readonly bad?: string;
  readonly repeat?: number;
}

export async function bisect(test: string, flags: BisectFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const { cell: [cell = '*', ...more] = [], ...selectors } = flags;
  if (more.length > 0)
    throw new PhpMatrixError('usage', 'bisect works in one cell', 'Give --cell the id of one that fails.');
  checkSelectors({ tests: [test] }, {});
  const found = await matrixOfCell(cell, { ...selectors, cwd }, { settings, signal });
  const matrix = { ...found, tests: { values: [test], folder: cwd } };
  const bisection = await withProgress(context, (onEvent) => search(matrix, { ...flags, settings, signal, onEvent }));
  await present(context, flags, (paint) => `\n${formatBisection(bisection, paint)}`, bisection);
  return bisection.firstBad ? EXIT.passed : EXIT.incomplete;
}
