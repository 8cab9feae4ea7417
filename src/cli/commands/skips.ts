import { EXIT, PhpMatrixError } from '../../core/error.js';
import { formatSkips } from '../../report/terminal/skips.js';
import { hasEnded } from '../../results/verdict.js';
import { hasSelectors, reloadMatrix } from '../../run/plan/invocation.js';
import { readRun } from '../../store/read/run-reader.js';
import { auditRun } from '../../workflow/skips/audit.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';

export interface SkipsFlags extends WorkFlags {
  readonly verify?: boolean;
  readonly repeat?: number;
  readonly all?: boolean;
}

export async function skips(name: string | undefined, flags: SkipsFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const { verify = false, repeat, jobs, timeout, all = false } = flags;
  if (!verify && (hasSelectors(flags) || (repeat ?? jobs ?? timeout) !== undefined)) {
    throw new PhpMatrixError(
      'usage',
      'without --verify, skips only reads a run, and has no use for those flags',
      'Add --verify, or leave them out.',
    );
  }
  const run = await readRun(name, cwd, settings);
  const { record, folder } = run;
  const audit = await auditRun(run);
  const verification = verify
    ? await withProgress(context, async (onEvent) => {
        const { verifySkips } = await import('../../workflow/skips/verify.js');
        const options = { repeat, jobs, timeout, settings, signal, onEvent, strict: !hasSelectors(flags) };
        return verifySkips(run, () => reloadMatrix(record, { ...flags, cwd }), options);
      })
    : undefined;

  const complete = hasEnded(record) && !verification?.errors.length;
  const data = { run: record.id, folder, complete, ...audit, verified: verify, needless: [], ...verification };
  await present(
    context,
    flags,
    (paint) => `${verify ? '\n' : ''}${formatSkips({ record, audit, verification, all }, paint)}`,
    data,
  );
  return complete ? EXIT.passed : EXIT.incomplete;
}
