import { type Comparison, emptyComparison } from '../../analysis/comparison.js';
import { Flips } from '../../analysis/flips.js';
import { describeError } from '../../core/error.js';
import { groupBy } from '../../core/order.js';
import { clipped } from '../../report/text.js';
import { changeLists } from '../../report/words/change-lists.js';
import { obstaclesOf } from '../../report/words/headline.js';
import { describeNothingRan } from '../../report/words/nothing-ran.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import { HISTORY_FORMAT, type Night, type NightCell } from '../../results/schemas/night.js';
import { isFinished } from '../../results/verdict.js';
import { newRunId } from '../../store/run-writer.js';
import { type CompareOptions, compareCells } from '../compare.js';
import { type NightEvidence, regressionsOf } from './regressions.js';

const KEPT = { items: 100, message: 4000 };

export interface Summary {
  readonly night: Night;
  readonly comparison: Comparison;
}

/** Holds each finished cell against its last finished result. One that did not finish waits until it does. */
export async function summarise(
  evidence: Omit<NightEvidence, 'comparison'>,
  options: CompareOptions,
): Promise<Summary> {
  const { run, previous, earlier } = evidence;
  const { id, startedAt, status, cells, coverage, warnings, nothingRan } = run.record;
  if (cells.length === 0) return brokenNight('every cell was left out', earlier, startedAt);
  const flips = new Flips();
  const pairs = cells.filter(isFinished).map((cell) => ({ before: previous.get(cell.id), after: { run, cell } }));
  const comparison = await compareCells(pairs, {
    ...options,
    observe({ before, after: { cell } }, then, now) {
      const sameInputs = cell.inputs !== undefined && before?.cell.inputs === cell.inputs;
      if (!cell.carriedFrom) flips.add(cells.indexOf(cell), then, now, sameInputs);
    },
  });
  const flaky = flips.all.flatMap((flip) =>
    (flip.flaky ? flip.cells : []).map((at) => ({ test: flip.test, cell: cells[at]?.id ?? '' })),
  );

  const last = new Map(earlier.flatMap((night) => night.cells.map((cell) => [cell.id, cell] as const)));
  const own = cells.map(nightCell);
  const isNews = new Set(
    own.filter((cell) => cell.error && cell.error !== last.get(cell.id)?.error).map((cell) => cell.id),
  );
  const stopped = obstaclesOf(run.record).filter(({ cell = '' }) => isNews.has(cell));
  const wasDown = earlier.at(-1)?.error !== undefined;
  const night: Night = {
    ...{ format: HISTORY_FORMAT, id, startedAt, status, cells: own },
    ...(nothingRan && {
      nothingRan: describeNothingRan(nothingRan, cells).join('\n'),
      newlyIdle: earlier.at(-1)?.nothingRan === undefined,
    }),
    coverage: Object.fromEntries(Object.entries(coverage).map(([php, { lines }]) => [php, lines])),
    broken: [...groupBy(stopped, ({ message }) => message)].map(([message, all]) => ({
      cells: all.flatMap(({ cell }) => cell ?? []),
      message: clipped(message, KEPT.message),
    })),
    repaired: own.filter((cell) => !cell.error && (wasDown || last.get(cell.id)?.error)).map((cell) => cell.id),
    regressions: await regressionsOf({ ...evidence, comparison }),
    changes: changeLists(comparison, KEPT.items, flaky),
    flips: flips.all,
    images: [
      ...new Set(
        cells.flatMap(({ compile, carriedFrom }) =>
          carriedFrom || !compile
            ? []
            : (compile.parts ?? [compile]).filter(({ how }) => how !== 'cached').map(({ image }) => image),
        ),
      ),
    ],
    warnings,
  };
  return { night, comparison };
}

/** A night on which no cell could run. Only the first of several in a row is news. */
export function brokenNight(cause: unknown, earlier: readonly Night[], startedAt: string): Summary {
  const error = clipped(describeError(cause), KEPT.message);
  const night: Night = {
    ...{ format: HISTORY_FORMAT, id: newRunId(), startedAt, status: 'incomplete', error },
    broken: earlier.at(-1)?.error === undefined ? [{ cells: [], message: error }] : [],
    ...{ cells: [], coverage: {}, repaired: [], regressions: [], changes: [], flips: [], images: [], warnings: [] },
  };
  return { night, comparison: emptyComparison() };
}

function nightCell(cell: CellRecord): NightCell {
  const { id, php, source, arch, build, mode, status, counts, excused, carriedFrom } = cell;
  return {
    ...{ id, php, source, arch, build, mode, status, counts, excused, carriedFrom },
    ...{ commit: cell.facts?.commit, lines: cell.coverage?.lines, image: cell.compile?.image },
    error: isFinished(cell) ? undefined : (cell.error?.code ?? status),
  };
}
