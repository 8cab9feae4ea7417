import { relative, resolve } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import { type Cell, namesOf } from '../../matrix/cells.js';
import { type KnownFailure, readKnownFailures } from '../../matrix/definition/known-failures.js';
import type { Session } from '../../runtime/session.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { counterparts } from '../../store/merge/pairing.js';
import { type Run, readAllResults, type StoredCell } from '../../store/read/run-reader.js';
import { type Review, reviewFor } from '../judge/review.js';
import { inputsOf } from './inputs.js';

export interface ExcuseOptions {
  /** A file of known failures, in place of the matrix's. */
  readonly knownFailures?: string;
  /** An earlier run, whose failures do not fail this one. */
  readonly baseline?: Run;
}

/** What makes a run one night of a series. */
export interface NightlySeries {
  /** The folder of its runs. */
  readonly home: string;
  /** The last finished result of each cell, by id. */
  readonly previous: ReadonlyMap<string, StoredCell>;
  /** Runs even the cells whose inputs are unchanged. */
  readonly force: boolean;
  /** How often a new failure must fail again. */
  readonly reruns: number;
  /** Stands in for the error of a source, by its label. */
  readonly errors?: ReadonlyMap<string, Error>;
}

/** How one cell is to be treated. */
export interface Policy {
  readonly review: Review;
  readonly reruns: number;
  readonly inputs?: string;
  /** An earlier result that still holds. */
  readonly carry?: StoredCell;
}

export interface Policies {
  readonly known: readonly KnownFailure[];
  of(cell: Cell, prepared: SourceWithTests): Promise<Policy>;
}

/** Checks the excuses before anything is built. */
export async function preparePolicies(
  session: Session,
  { knownFailures, baseline, coverage }: ExcuseOptions & { readonly coverage: Session['matrix']['coverage'] },
  series?: NightlySeries,
): Promise<Policies> {
  const { matrix, cells, warn } = session;
  const path = knownFailures === undefined ? matrix.knownFailures : resolve(knownFailures);
  const known = path === undefined ? [] : await readKnownFailures(path, relative(matrix.selectors?.cwd ?? '.', path));
  if (baseline) await checkBaseline(baseline, cells);
  const inBaseline = (cell: Cell, version: string): StoredCell | undefined => {
    if (!baseline) return undefined;
    const all = cells.map((one) => ({ ...namesOf(one), version: one === cell ? version : undefined }));
    const found = counterparts(baseline.record.cells, all).get(cell.id);
    if (!found) warn(`the baseline has no cell like ${cell.id}, so every failure there is new`);
    return found && { run: baseline, cell: found };
  };
  const inputsFor = inputsOf(session, coverage, known);
  return {
    known,
    async of(cell, prepared) {
      const earlier = series ? series.previous.get(cell.id) : inBaseline(cell, prepared.source.version);
      const inputs = series && (await inputsFor(cell, prepared));
      const carry = series && !series.force && earlier?.cell.inputs === inputs ? earlier : undefined;
      const review = await reviewFor(cell.id, known, earlier, !series, warn);
      return { review, reruns: series?.reruns ?? 0, inputs, carry };
    },
  };
}

async function checkBaseline(baseline: Run, cells: readonly Cell[]): Promise<void> {
  const planned = cells.map(namesOf);
  const alike = baseline.record.cells.filter(({ arch, build, mode }) =>
    planned.some((one) => one.arch === arch && one.build === build && one.mode === mode),
  );
  for (const cell of alike) await readAllResults(baseline, cell);
  if (alike.length > 0) return;
  const ids = baseline.record.cells.map(({ id }) => id);
  const hint = `It has ${sample(ids, 12) || 'none'}. Name a run of the same architectures, builds and modes.`;
  throw new PhpMatrixError('usage', `the baseline ${baseline.record.id} has no cell like those of this run`, hint);
}
