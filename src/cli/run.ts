import { resolve } from 'node:path';
import { EXIT, PhpMatrixError } from '../core/error.js';
import { loadMatrix, type Matrix } from '../matrix/definition.js';
import { hasSelectors, reloadMatrix } from '../run/invocation.js';
import type { CoverageDemands } from '../run/judgement.js';
import { failuresOf } from '../run/rerun.js';
import { exitCodeOf, type Subset } from '../run/run.js';
import type { Invocation } from '../store/record.js';
import { readRun } from '../store/run-reader.js';
import { runAndReport } from '../workflow/reported-run.js';
import { type Context, present } from './io.js';
import type { WorkFlags } from './options.js';
import { withProgress } from './progress/view.js';
import { showRun } from './show-run.js';

export interface RunFlags extends WorkFlags, CoverageDemands {
  readonly out?: string;
  readonly coverage: boolean;
  readonly failed?: boolean;
  readonly baseline?: string;
  readonly knownFailures?: string;
}

const WITHOUT_FAILURES = {
  passed: 'passed',
  failed: 'failed only its --fail-under',
  incomplete: 'is incomplete, but in none of its cells',
} as const;

export async function run(tests: readonly string[], flags: RunFlags, context: Context): Promise<number> {
  const { cwd, settings } = context;
  if (!flags.failed) return perform(await loadMatrix({ ...flags, tests, cwd }), flags, context);
  if (tests.length > 0) {
    throw new PhpMatrixError('usage', '--failed chooses the tests itself', 'Leave the tests out, or --failed.');
  }
  const last = await readRun(undefined, cwd, settings);
  const subset = await failuresOf(last, !hasSelectors(flags));
  if (subset)
    return perform(await reloadMatrix(last.record, { ...flags, cwd }), flags, context, subset, last.record.invocation);
  const { id, status } = last.record;
  const text = `Nothing to run again: the last run, ${id}, ${WITHOUT_FAILURES[status]}.\n`;
  await present(context, flags, () => text, { ...last.record, folder: last.folder });
  return EXIT[status];
}

async function perform(
  matrix: Matrix,
  flags: RunFlags,
  context: Context,
  subset?: Subset,
  earlier?: Invocation,
): Promise<number> {
  const { cwd, settings, signal } = context;
  const options = {
    out: flags.out === undefined ? undefined : resolve(cwd, flags.out),
    coverage: flags.coverage ? earlier?.coverage : false,
    jobs: flags.jobs,
    baseline: flags.baseline === undefined ? undefined : await readRun(flags.baseline, cwd, settings),
    knownFailures: flags.knownFailures === undefined ? undefined : resolve(cwd, flags.knownFailures),
    diff: flags.diff,
    failUnder: flags.failUnder,
    timeout: flags.timeout ?? earlier?.timeout,
  };
  const result = await withProgress(context, (onEvent) =>
    runAndReport(matrix, { ...options, settings, signal, onEvent }, subset),
  );
  await showRun(result, flags, context, '\n');
  return exitCodeOf(result.record);
}
