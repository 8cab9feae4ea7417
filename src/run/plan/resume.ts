// What a run that is resumed keeps of its earlier results.

import { PhpMatrixError } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { describeCounts, driverOf, isCase } from '../../results/test-result.js';
import { isFinished } from '../../results/verdict.js';
import { isMeasured } from '../../runtime/cell-coverage.js';
import type { CellRuntime } from '../../runtime/cell-runtime.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { cellStep } from '../../runtime/steps.js';
import type { ProjectFiles } from '../../source/disk/project-files.js';
import { isSameRevision } from '../../store/merge/revisions.js';
import { readCellCoverage } from '../../store/read/coverage-reader.js';
import { type Run, readResults } from '../../store/read/run-reader.js';
import type { RunRecorder } from '../execute/recorder.js';

/** A run that is being finished. */
export interface Resumed {
  readonly run: Run;
  /** Whether it collects coverage, and whether a gate or a diff needs that of every test. */
  readonly coverage: 'none' | 'some' | 'whole';
}

/** Takes over what the run has of a cell, and gives the tests that need not run again. */
export async function takeUp(
  runtime: CellRuntime,
  recorder: RunRecorder,
  { run, coverage }: Resumed,
  cell: Cell,
): Promise<Set<string> | 'finished'> {
  const earlier = run.record.cells.find(({ id }) => id === cell.id);
  if (earlier && isFinished(earlier)) {
    if (earlier.coverage) recorder.keep(cell, await readCellCoverage(run, cell.id));
    runtime.steps.finish(cellStep(cell), 'skipped', `had finished: ${describeCounts(earlier.counts)}`);
    return 'finished';
  }
  const results = earlier && coverage !== 'whole' ? await standingResults(run, earlier, cell) : [];
  await recorder.reopen(cell, results);
  if (results.length > 0 && coverage === 'some' && isMeasured(runtime.session, cell))
    runtime.session.warn(
      `the coverage of ${cell.id} lacks the ${count(results.length, 'test')} that ran before it was resumed`,
    );
  return new Set(results.map(({ test }) => test));
}

/** Throws if what has been fetched is not what the run has results of. */
export function checkUnchanged(
  { record }: Run,
  sources: ReadonlyMap<string, SourceWithTests | Error>,
  project?: ProjectFiles,
): void {
  for (const { php, facts } of record.cells) {
    const now = sources.get(php);
    if (!facts || !now || now instanceof Error) continue;
    const changed = !isSameRevision(facts, now.source.tree.revision)
      ? php
      : !isSameRevision(facts.project ?? {}, project?.tree.revision ?? {}) && 'the project';
    if (changed)
      throw new PhpMatrixError(
        'usage',
        `${changed} has changed since the run ${record.id} began`,
        'Undo that, or start a new run.',
      );
  }
}

async function standingResults(run: Run, earlier: CellRecord, cell: Cell): Promise<TestResult[]> {
  const all = await readResults(run, earlier.id);
  // An error that no missing test explains casts doubt on them all.
  if (earlier.error?.code === 'suite' && !all.some(({ status }) => status === 'missing')) return [];
  return all.filter(
    ({ test, status }) =>
      status !== 'missing' &&
      // Nothing says whether a command's cases, or the tests that one redirects to, are all there.
      !isCase(test) &&
      driverOf(test) === test &&
      // Tests skip when their database is gone.
      !(status === 'skipped' && cell.services.length > 0),
  );
}
