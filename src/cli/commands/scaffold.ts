import { resolve } from 'node:path';
import { EXIT } from '../../core/error.js';
import { loadMatrix, type Matrix } from '../../matrix/definition/load.js';
import { formatScaffolding } from '../../report/terminal/scaffolding.js';
import { hasCrashed } from '../../results/endings.js';
import { isFailure } from '../../results/test-status.js';
import { reloadMatrix } from '../../run/plan/invocation.js';
import { readRun } from '../../store/read/run-reader.js';
import { scaffold as scaffoldTests } from '../../workflow/scaffold/scaffold.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';

export interface ScaffoldFlags extends WorkFlags {
  readonly out?: string;
}

export async function scaffold(name: string, flags: ScaffoldFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const matrix = await matrixFor(flags, context);
  const out = flags.out === undefined ? undefined : resolve(cwd, flags.out);
  const result = await withProgress(context, (onEvent) =>
    scaffoldTests(matrix, name, { ...flags, out, cwd, settings, signal, onEvent }),
  );
  await present(context, flags, (paint) => `\n${formatScaffolding(result, paint, cwd)}`, result);
  if (result.errors.length > 0) return EXIT.incomplete;
  const failed = result.written.some(
    ({ cells, leftOut }) => Object.values(cells).some(isFailure) || leftOut.some(hasCrashed),
  );
  return failed || result.reach?.calls === 0 ? EXIT.failed : EXIT.passed;
}

/**
 * The name has most likely come from `untested`, and so from the latest run. That gives the extensions that its tests
 * brought, and the cells too where nothing names a PHP.
 */
async function matrixFor(flags: ScaffoldFlags, { cwd, settings }: Context): Promise<Matrix> {
  const last = flags.php ? undefined : await readRun(undefined, cwd, settings).catch(() => undefined);
  const brought = last?.record.cells.find(({ namedByTests }) => namedByTests)?.extensions;
  const selectors = { ...(brought && !flags.job && { ext: brought }), ...flags, cwd };
  const matrix = await loadMatrix(selectors);
  if (!last || matrix.axes.php || matrix.include.some(({ php }) => php)) return matrix;
  return reloadMatrix(last.record, selectors);
}
