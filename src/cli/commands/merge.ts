import { createReadStream } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { EXIT, errnoOf, messageOf, PhpMatrixError } from '../../core/error.js';
import { statOrNothing } from '../../core/files/disk-files.js';
import { inBatches } from '../../core/text/text-stream.js';
import { formatLcov } from '../../coverage/lcov/writer.js';
import { mergeTracefiles, type Tracefile } from '../../coverage/merge.js';
import { totalsOf } from '../../coverage/model.js';
import { revisionError } from '../../coverage/revision.js';
import { findProject } from '../../project/find-project.js';
import { formatMerged, type MergeSummary } from '../../report/terminal/merged.js';
import { gateOf, hasEnded, isIdleShard, ranNothing } from '../../results/verdict.js';
import { checkRevisions } from '../../store/merge/revisions.js';
import { gatherShards } from '../../store/merge/shard-set.js';
import { cellPath } from '../../store/paths.js';
import { requireCoverage } from '../../store/read/coverage-reader.js';
import { type Run, readRun } from '../../store/read/run-reader.js';
import { type Context, present } from '../io.js';
import { isStdout, writeOutput } from '../output.js';

export interface MergeFlags {
  readonly out?: string;
  readonly strip?: readonly string[];
  readonly failUnder?: number;
  readonly allowSkipped?: boolean;
  readonly json?: boolean;
}

/** Runs give a run, unless the result is named like a tracefile. */
export async function merge(names: readonly string[], flags: MergeFlags, context: Context): Promise<number> {
  const inputs: (Run | string)[] = [];
  for (const name of names) inputs.push(await classify(name, context));
  const runs = inputs.filter((input) => typeof input !== 'string');
  if (runs.length < inputs.length || /^-$|\.(info|lcov)(\.gz)?$/.test(flags.out ?? ''))
    return toTracefile(inputs, flags, context);

  const { cwd, settings, signal } = context;
  if (flags.strip) throw new PhpMatrixError('usage', '--strip is for tracefiles', 'Leave it out.');
  const [{ mergeRuns }, { showRun }] = await Promise.all([
    import('../../workflow/merge-runs.js'),
    import('../parts/show-run.js'),
  ]);
  const out = flags.out === undefined ? undefined : resolve(cwd, flags.out);
  const run = await mergeRuns(runs, { ...flags, root: findProject(cwd).root, out, settings, signal });
  await showRun(run, flags, context);
  return EXIT[run.record.status];
}

async function classify(name: string, { cwd, settings }: Context): Promise<Run | string> {
  const path = resolve(cwd, name);
  const stats = statOrNothing(path);
  if (name === '-' || (stats && !stats.isDirectory() && basename(path) !== 'run.json')) return name;
  return readRun(stats?.isFile() ? dirname(path) : name, cwd, settings).catch((error: unknown) => {
    if (statOrNothing(resolve(path, 'run.json')) || stats?.isFile()) throw error;
    const message = stats ? `${name} is a folder, and not a run` : `there is no file or run ${name}`;
    throw new PhpMatrixError('usage', message, 'Name tracefiles, or the folders or ids of runs.');
  });
}

async function toTracefile(inputs: readonly (Run | string)[], flags: MergeFlags, context: Context): Promise<number> {
  const { out, strip, failUnder } = flags;
  if (flags.json && isStdout(out))
    throw new PhpMatrixError('usage', '--json needs stdout for itself', 'Name the result with -o.');
  const runs = inputs.filter((input) => typeof input !== 'string');
  const sources = new Set(runs.filter(({ record }) => !isIdleShard(record)).flatMap(requireCoverage));
  if (sources.size > 1) throw revisionError(`the runs have coverage of different sources: ${[...sources].join(', ')}`);
  checkRevisions(runs);
  const [gap] = gatherShards(runs).gaps;
  if (gap)
    throw new PhpMatrixError('store', `the coverage would be incomplete: ${gap}`, 'Name each shard of the run once.');
  const names = inputs.flatMap((input) =>
    typeof input === 'string'
      ? input
      : input.record.cells
          .filter(({ coverage }) => coverage)
          .map(({ id }) => cellPath(input.folder, id, 'coverage.info')),
  );
  const { coverage, ...findings } = await mergeTracefiles(
    names.map((name) => tracefile(name, context)),
    { strip, signal: context.signal },
  );
  await writeOutput(inBatches(formatLcov(coverage)), out, context);

  const records = runs.map(({ record }) => record);
  const cells = records.flatMap((record) => record.cells);
  const mayBeIdle = flags.allowSkipped || runs.length < inputs.length || records.every((one) => one.allowSkipped);
  const lacks = [
    ...records.filter((one) => !hasEnded(one)).map(({ id }) => `the run ${id} is incomplete, and so is this coverage`),
    ...(!mayBeIdle && ranNothing({ cells })
      ? ['every test was skipped in every cell. --allow-skipped accepts that']
      : []),
  ];
  const totals = totalsOf(coverage.values());
  const gate = failUnder === undefined ? undefined : gateOf(failUnder, 'lines', { merged: totals });
  const summary: MergeSummary = {
    tracefiles: names.length,
    files: coverage.size,
    out: isStdout(out) ? undefined : out,
    totals,
    gate,
    ...findings,
    warnings: [...findings.warnings, ...lacks],
  };
  await present(
    isStdout(out) ? { ...context, stdout: context.stderr } : context,
    flags,
    (paint) => formatMerged(summary, paint),
    summary,
  );
  if (lacks.length > 0) return EXIT.incomplete;
  return gate?.passed === false ? EXIT.failed : EXIT.passed;
}

function tracefile(name: string, { cwd, stdin }: Context): Tracefile {
  async function* open(): AsyncGenerator<Buffer> {
    try {
      yield* (
        name === '-' ? stdin : createReadStream(resolve(cwd, name), { highWaterMark: 1 << 18 })
      ) as AsyncIterable<Buffer>;
    } catch (error) {
      if (!errnoOf(error)?.startsWith('E')) throw error;
      throw new PhpMatrixError(
        'usage',
        `cannot read ${name}: ${messageOf(error)}`,
        'Check the path and its permissions.',
      );
    }
  }
  return { name: name === '-' ? 'standard input' : name, open };
}
