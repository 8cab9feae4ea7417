import { resolve } from 'node:path';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { loadMatrix, type Matrix } from '../../matrix/definition/load.js';
import { parsePins } from '../../matrix/pins.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { exitCodeOf } from '../../results/verdict.js';
import type { CoverageDemands, RunOptions, Subset } from '../../run/options.js';
import { hasSelectors, reloadMatrix } from '../../run/plan/invocation.js';
import { failuresOf } from '../../run/plan/rerun.js';
import type { Shard } from '../../run/plan/shards.js';
import { type Run, readRun } from '../../store/read/run-reader.js';
import { runAndReport } from '../../workflow/reported-run.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { showRun } from '../parts/show-run.js';
import { withProgress } from '../progress/view.js';

export interface RunFlags extends WorkFlags, CoverageDemands, Pick<RunOptions, 'perTest' | 'affected' | 'bail'> {
  readonly out?: string;
  readonly coverage: boolean;
  readonly failed?: boolean;
  readonly allowSkipped?: boolean;
  readonly baseline?: string;
  readonly knownFailures?: string;
  readonly shard?: Shard;
  readonly durations?: string;
  readonly pins?: string;
  readonly watch?: boolean;
  /** `true` for the latest run. */
  readonly resume?: string | true;
}

const WITHOUT_FAILURES = {
  passed: 'passed',
  failed: 'failed only its --fail-under',
  incomplete: 'is incomplete, but in none of its cells',
} as const;

export async function run(tests: readonly string[], flags: RunFlags, context: Context): Promise<number> {
  const { cwd, settings } = context;
  if (flags.durations !== undefined && !flags.shard)
    throw new PhpMatrixError('usage', '--durations balances shards', 'Add --shard, or leave it out.');
  if (flags.resume !== undefined) return resume(tests, flags, context);
  if (flags.watch) {
    const load = (): Promise<Matrix> => loadMatrix({ ...flags, tests, cwd });
    return (await import('../parts/watch.js')).watch(load, await optionsOf(flags, context), flags, context);
  }
  if (!flags.failed) return perform(await loadMatrix({ ...flags, tests, cwd }), flags, context);
  if (tests.length > 0) {
    throw new PhpMatrixError('usage', '--failed chooses the tests itself', 'Leave the tests out, or --failed.');
  }
  const last = await readRun(undefined, cwd, settings);
  const subset = await failuresOf(last, !hasSelectors(flags));
  if (subset) return perform(await reloadMatrix(last.record, { ...flags, cwd }), flags, context, subset, last.record);
  const { id, status } = last.record;
  const text = `Nothing to run again: the last run, ${id}, ${last.record.nothingRan ? 'skipped every test' : WITHOUT_FAILURES[status]}.\n`;
  await present(context, flags, () => text, { ...last.record, folder: last.folder });
  return EXIT[status];
}

async function resume(tests: readonly string[], flags: RunFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const { resume: name, jobs, php, json: _, coverage, ...others } = flags;
  const refused = [
    ...(tests.length > 0 ? ['tests'] : []),
    ...(coverage ? [] : ['--no-coverage']),
    ...Object.keys(others).map((key) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`),
  ];
  if (refused.length > 0)
    throw new PhpMatrixError(
      'usage',
      `--resume goes on as the run was asked for, and takes no ${refused.join(' or ')}`,
      'It takes --jobs and --json, and --php to give a git URL its credentials again.',
    );
  const unfinished = await readRun(name === true ? undefined : name, cwd, settings);
  const { resumeRun } = await import('../../workflow/resume.js');
  const result = await withProgress(context, (onEvent) =>
    resumeRun(unfinished, { cwd, php, jobs, settings, signal, onEvent }),
  );
  await showRun(result, flags, context, '\n');
  return exitCodeOf(result.record);
}

async function perform(
  matrix: Matrix,
  flags: RunFlags,
  context: Context,
  subset?: Subset,
  earlier?: RunRecord,
): Promise<number> {
  const options = await optionsOf(flags, context, earlier);
  const result = await withProgress(context, (onEvent) => runAndReport(matrix, { ...options, onEvent }, subset));
  await showRun(result, flags, context, '\n');
  return exitCodeOf(result.record);
}

async function optionsOf(flags: RunFlags, { cwd, settings, signal }: Context, last?: RunRecord): Promise<RunOptions> {
  const earlier = last?.invocation;
  const { jobs, diff, failUnder, shard, perTest, affected, bail } = flags;
  const stored = async (name?: string): Promise<Run | undefined> =>
    name === undefined ? name : readRun(name, cwd, settings);
  return {
    ...{ jobs, diff, failUnder, shard, perTest, affected, bail, settings, signal },
    out: flags.out === undefined ? undefined : resolve(cwd, flags.out),
    coverage: flags.coverage ? earlier?.coverage : false,
    baseline: await (flags.baseline === undefined && last ? baselineOf(last, stored) : stored(flags.baseline)),
    allowSkipped: flags.allowSkipped ?? last?.allowSkipped,
    durations: await stored(flags.durations),
    pins: flags.pins === undefined ? undefined : parsePins(flags.pins),
    knownFailures: flags.knownFailures === undefined ? earlier?.knownFailures : resolve(cwd, flags.knownFailures),
    timeout: flags.timeout ?? earlier?.timeout,
  };
}

/** By its id, where another run has taken its folder since. */
async function baselineOf(
  { baseline: id, invocation }: RunRecord,
  stored: (name?: string) => Promise<Run | undefined>,
): Promise<Run | undefined> {
  const inFolder = await stored(invocation?.baseline).catch(() => undefined);
  return inFolder?.record.id === id ? inFolder : stored(id);
}
