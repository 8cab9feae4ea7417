// Asks the sources, the engines and earlier runs for all that the plan depends on.

import { asError, PhpMatrixError } from '../../core/error.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFinished } from '../../results/verdict.js';
import type { CellRuntime } from '../../runtime/cell-runtime.js';
import type { Session } from '../../runtime/session.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { whyLeftOut } from '../../runtime/sources.js';
import { isSameRevision } from '../../store/merge/revisions.js';
import type { Run } from '../../store/read/run-reader.js';
import { readResults } from '../../store/read/run-reader.js';
import type { RunRequest } from '../request.js';
import { inputsOf } from './inputs.js';

export type Sources = ReadonlyMap<string, SourceWithTests | Error>;

export interface Survey {
  /** All of the matrix's cells, and those of this run. */
  readonly planned: readonly Cell[];
  readonly cells: readonly Cell[];
  /** By `sourceKeyOf`. */
  readonly sources: Sources;
  /** The ids of the cells that cannot be emulated, and would be. */
  readonly emulated?: ReadonlySet<string>;
  /** For a night, by cell id, the hash of all that decides its results. */
  readonly inputs?: ReadonlyMap<string, string | Error>;
  /** For a run that is resumed, by cell id, what each unfinished cell has so far. */
  readonly results?: ReadonlyMap<string, readonly TestResult[]>;
}

export async function surveyCells(runtime: CellRuntime, sources: Sources, request: RunRequest): Promise<Survey> {
  const { session } = runtime;
  const { planned, cells } = session;
  const { series, unfinished, coverage, known = [] } = request;
  const [emulated, inputs, results] = [
    new Set<string>(),
    new Map<string, string | Error>(),
    new Map<string, TestResult[]>(),
  ];
  const hash = inputsOf(session, coverage, known);
  for (const cell of cells) {
    // What stops the probe of the engine stops the cell's build too, and is recorded there.
    if (await runtime.breaksUnderEmulation(cell).catch(() => false)) emulated.add(cell.id);
    const own = sources.get(sourceKeyOf(cell.target));
    if (series && own && !(own instanceof Error) && !whyLeftOut(cell, own.source))
      inputs.set(cell.id, await hash(cell, own).then((key) => (request.perTest ? `${key}-per-test` : key), asError));
    if (unfinished?.record.cells.some((one) => one.id === cell.id && !isFinished(one)))
      results.set(cell.id, await readResults(unfinished, cell.id));
  }
  return { planned, cells, sources, emulated, inputs, results };
}

/** Throws if what has been fetched is not what the run has results of. */
export function checkUnchanged({ record }: Run, sources: Sources, { cells, project }: Session): void {
  for (const { id, target } of cells) {
    const [facts, now] = [record.cells.find((one) => one.id === id)?.facts, sources.get(sourceKeyOf(target))];
    if (!facts || !now || now instanceof Error) continue;
    const changed = !isSameRevision(facts, now.source.tree.revision)
      ? target.php
      : !isSameRevision(facts.project ?? {}, project?.tree.revision ?? {}) && 'the project';
    if (changed)
      throw new PhpMatrixError(
        'usage',
        `${changed} has changed since the run ${record.id} began`,
        'Undo that, or start a new run.',
      );
  }
}
