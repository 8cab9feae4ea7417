import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { writingRun } from '../cache/locks.js';
import { PhpMatrixError } from '../core/error.js';
import { statOrNothing } from '../core/files/disk-files.js';
import { groupBy } from '../core/order.js';
import type { Settings } from '../core/settings.js';
import { addCoverage, type Coverage, totalsOf } from '../coverage/model.js';
import { plainFiles } from '../engine/archive.js';
import { writeReports } from '../report/files.js';
import type { CellRecord } from '../results/schemas/cell-record.js';
import type { CoverageTotals } from '../results/schemas/coverage.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import { RUN_FORMAT } from '../results/schemas/run-record.js';
import { gateOf, runStatusOf } from '../results/verdict.js';
import { joinCell } from '../store/merge/join-cell.js';
import { checkRevisions } from '../store/merge/revisions.js';
import { gatherShards } from '../store/merge/shard-set.js';
import { readImplementations } from '../store/read/coverage-reader.js';
import { rememberRun } from '../store/read/latest.js';
import { type Run, readGuards, type StoredCell } from '../store/read/run-reader.js';
import { judgeSkips } from '../store/read/skips.js';
import { RunWriter } from '../store/run-writer.js';
import { readSources, saveSources } from '../store/sources.js';

export interface MergeRunsOptions {
  /** The project, among whose runs the result goes unless `out` names a folder. */
  readonly root: string;
  readonly out?: string;
  /** A percentage of lines, in place of the runs' own gates. */
  readonly failUnder?: number;
  /** The result may pass though every test was skipped. So it may if all of the runs were allowed that. */
  readonly allowSkipped?: boolean;
  readonly settings: Settings;
  readonly signal?: AbortSignal;
}

/** Joins runs of different cells, or of different tests, into one with its reports. */
export async function mergeRuns(given: readonly Run[], options: MergeRunsOptions): Promise<Run> {
  const { out, settings, signal = new AbortController().signal } = options;
  const work = (): Promise<Run> => joinRuns(given, options);
  return out ? writingRun(resolve(out), { settings, signal }, work) : work();
}

async function joinRuns(given: readonly Run[], options: MergeRunsOptions): Promise<Run> {
  const { runs, shard, gaps } = gatherShards(given);
  const { root, failUnder, settings, signal } = options;
  const out = options.out && resolve(options.out);
  const parts = runs.flatMap((run) => run.record.cells.map((cell): StoredCell => ({ run, cell })));
  const bySource = groupBy(parts, ({ cell }) => cell.php);
  checkRevisions(runs);
  if (out && statOrNothing(out) && given.some(({ folder }) => realpathSync(folder) === realpathSync(out))) {
    throw new PhpMatrixError('usage', `${out} is one of the runs to merge`, 'Name another folder with -o.');
  }

  const records = runs.map(({ record }) => record);
  const warnings = [...new Set(records.flatMap((record) => record.warnings))];
  const writer = await RunWriter.create(root, out, (warning) => warnings.push(warning));
  const cells: CellRecord[] = [];
  const coverage: Record<string, CoverageTotals> = {};
  const begun: RunRecord = {
    ...{ format: RUN_FORMAT, id: writer.id, status: 'incomplete', cells, coverage, warnings },
    startedAt: records.map(({ startedAt }) => startedAt).sort()[0] ?? new Date().toISOString(),
    tests: records.some(({ tests }) => tests.length === 0) ? [] : [...new Set(records.flatMap(({ tests }) => tests))],
    leftOut: distinct(
      records.flatMap(({ leftOut }) => leftOut),
      ({ id }) => id,
    ).filter(({ id }) => !parts.some(({ cell }) => cell.id === id)),
    rerunOf: records.find(({ rerunOf }) => rerunOf)?.rerunOf,
    mergedFrom: records.map(({ id }) => id),
    ...(shard &&
      records.every((one) => one.shard) && {
        shard,
        invocation: records[0]?.invocation,
        baseline: records[0]?.baseline,
      }),
    ...(gaps.length > 0 && { gaps }),
    ...((options.allowSkipped || records.every((one) => one.allowSkipped)) && { allowSkipped: true }),
  };
  await writer.saveRecord(begun);
  if (out) await rememberRun(root, writer, settings);

  for (const [php, own] of bySource) {
    const total: Coverage = new Map();
    for (const same of groupBy(own, ({ cell }) => cell.id).values()) {
      signal?.throwIfAborted();
      const joined = await joinCell(writer, same as [StoredCell, ...StoredCell[]]);
      cells.push(joined.cell);
      if (joined.coverage) addCoverage(total, joined.coverage);
    }
    await joinSource(writer, php, [...new Set(own.map(({ run }) => run))], total);
    if (total.size > 0) coverage[php] = totalsOf(total.values());
  }
  const gate =
    failUnder === undefined
      ? records.find((one) => one.gate?.passed === false)?.gate
      : gateOf(failUnder, 'lines', coverage);
  const ends = records.map(({ finishedAt }) => finishedAt);
  const status = ends.includes(undefined) || gaps.length > 0 ? 'incomplete' : runStatusOf(cells, gate);
  const ended: RunRecord = {
    ...begun,
    status,
    gate,
    finishedAt: ends.filter(Boolean).sort().at(-1) ?? new Date().toISOString(),
  };
  const record = await judgeSkips({ folder: writer.folder, record: ended });
  await writer.saveRecord(record);
  return writeReports({ folder: writer.folder, record });
}

async function joinSource(writer: RunWriter, php: string, runs: readonly Run[], coverage: Coverage): Promise<void> {
  const gathered = async <T>(read: (run: Run) => Promise<Iterable<T>>): Promise<T[]> =>
    (await Promise.all(runs.map(read))).flatMap((one) => [...one]);
  await writer.saveGuards(
    php,
    distinct(await gathered((run) => readGuards(run, php)), ({ test }) => test),
  );
  for (const kind of ['tests', 'code'] as const) {
    const files = new Map(await gathered(({ folder }) => readSources(folder, php, kind)));
    if (files.size > 0) await saveSources(writer.folder, php, kind, plainFiles(files));
  }
  if (coverage.size === 0) return;
  await writer.saveMergedCoverage(php, coverage);
  const all = await gathered((run) => readImplementations(run, php, coverage));
  const signedFirst = all.sort(
    (a, b) => Number(Boolean(b.names[0]?.signature)) - Number(Boolean(a.names[0]?.signature)),
  );
  await writer.saveImplementations(
    php,
    distinct(signedFirst, ({ path, symbol }) => `${path}:${symbol}`),
  );
}

function distinct<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return [...groupBy(items, keyOf).values()].flatMap((same) => same.slice(0, 1));
}
