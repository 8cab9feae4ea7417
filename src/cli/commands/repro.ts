import { readFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { MAX_LOG_BYTES, readFailures, textOfLog } from '../../ci/failures.js';
import { jobsInLog, type LoggedJob } from '../../ci/job.js';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import { statOrNothing } from '../../core/files/disk-files.js';
import { Invalid } from '../../core/problem.js';
import { bytes } from '../../core/text/quantity.js';
import { loadMatrix, type Matrix, type Selectors } from '../../matrix/definition/load.js';
import { commandSuites } from '../../project/subject.js';
import { formatRepro } from '../../report/terminal/repro.js';
import { printable } from '../../report/text.js';
import { isFailure } from '../../results/test-status.js';
import { reloadMatrix } from '../../run/plan/invocation.js';
import { readRun } from '../../store/read/run-reader.js';
import { justFor } from '../../suite/selection/selection.js';
import { exitCodeOfRepro, type Repro, reproduce, type Wanted } from '../../workflow/repro/reproduce.js';
import { wantedByPath, wantedFromRun } from '../../workflow/repro/wanted.js';
import { enterCell } from '../../workflow/shell.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';
import { attach } from './shell.js';

export interface ReproFlags extends WorkFlags {
  readonly from?: string;
  readonly out?: string;
  readonly repeat?: number;
  readonly ignoreSkipif?: boolean;
  readonly write?: boolean;
  readonly split?: boolean;
  readonly shell?: boolean;
  readonly allowSkipped?: boolean;
}

export async function repro(tests: readonly string[], flags: ReproFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  if ((tests.length === 0) === (flags.from === undefined)) {
    const message = tests.length === 0 ? 'no test to reproduce' : '--from chooses the tests itself';
    throw new PhpMatrixError('usage', message, 'Either name the tests, or give a CI log with --from.');
  }
  const { matrix, ...rest } =
    flags.from === undefined
      ? { matrix: await loadMatrix({ ...flags, tests, cwd }) }
      : await from(flags.from, flags, context);
  const out = flags.out === undefined ? undefined : resolve(cwd, flags.out);
  const result = await withProgress(context, (onEvent) =>
    reproduce(matrix, { ...rest, ...flags, out, settings, signal, onEvent }),
  );
  await present(
    context,
    flags,
    (paint) => `\n${formatRepro(result.report, result.run.record, paint, cwd)}`,
    result.report,
  );
  return (flags.shell && (await openShell(result, context))) || exitCodeOfRepro(result.report);
}

async function from(
  name: string,
  flags: ReproFlags,
  { cwd, stdin, stderr, settings }: Context,
): Promise<{ matrix: Matrix; wanted: Wanted; timeout?: number }> {
  const path = resolve(cwd, name);
  const stats = statOrNothing(path);
  if (name !== '-' && (!stats || stats.isDirectory() || basename(path) === 'run.json')) {
    const run = await readRun(stats?.isFile() ? dirname(path) : name, cwd, settings).catch((error: unknown) => {
      throw stats
        ? error
        : new PhpMatrixError('usage', `there is no file or run ${name}`, 'Check the path given to --from.');
    });
    const matrix = await reloadMatrix(run.record, { ...flags, cwd });
    return { matrix, wanted: await wantedFromRun(run), timeout: run.record.invocation?.timeout };
  }
  if (stats && stats.size > MAX_LOG_BYTES) {
    throw new PhpMatrixError(
      'usage',
      `${name} is over ${bytes(MAX_LOG_BYTES)}`,
      'Its end, with the summary of failed tests, is enough.',
    );
  }
  const content = await (name === '-' ? buffer(stdin) : readFile(path)).catch((error: unknown) => {
    throw new PhpMatrixError('usage', `cannot read ${name}: ${messageOf(error)}`, 'Check its permissions.');
  });
  const shown = name === '-' ? 'standard input' : name;
  const own = await loadMatrix({ ...flags, cwd });
  const text = textOfLog(content, shown);
  const found = readFailures(text, shown, commandSuites(own.subject).length > 0);
  const logged = own.subject || flags.job ? [] : jobsInLog(text);
  const { selectors, notes } = selectorsFor(logged);
  for (const note of notes) stderr.write(`${printable(note)}\n`);
  const matrix = selectors ? await loadMatrix({ ...selectors, ...flags, cwd }) : own;
  const otherJobs = logged.map((one) => one.name).filter((job) => job !== selectors?.job);
  return { matrix, wanted: { ...wantedByPath(found, matrix, cwd), otherJobs } };
}

/** Those of the first job that can be had, and what the user should know of the choice. */
function selectorsFor(logged: readonly LoggedJob[]): { selectors?: Selectors; notes: string[] } {
  const chosen = logged.find(({ job }) => !(job instanceof Invalid));
  const notes = logged.map(({ name, job, modes }) => {
    if (job instanceof Invalid) return `In the log, ${job.message}. ${job.hint}`;
    if (name !== chosen?.name) return `The log has failures of ${job.name} too. --job ${job.name} tries them there.`;
    return `The log is from ${job.name}${modes.length > 0 ? `, in the mode ${modes.join(' and ')}` : ''}.`;
  });
  return { notes, selectors: chosen && { job: chosen.name, mode: chosen.modes.length > 0 ? chosen.modes : undefined } };
}

/** Opens a shell where the first test failed, or failing that where it ran. */
async function openShell({ report, runtime, cells }: Repro, context: Context): Promise<number> {
  const places = report.tests.flatMap(({ test, cells: statuses }) =>
    cells.flatMap((built) => {
      const [status, path] = [statuses[built.cell.id], justFor(built.selection, [test]).tests.keys().next().value];
      return status && path ? [{ built, path, status }] : [];
    }),
  );
  const place =
    places.find(({ status }) => isFailure(status)) ?? places.find(({ status }) => status !== 'skipped') ?? places[0];
  if (!place) return 0;
  return enterCell(runtime, place.built, place.path, (shell) => attach(shell, [], context, place.path));
}
