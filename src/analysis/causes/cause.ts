import type { Cause, Condition, Separation } from '../../results/schemas/repro.js';
import { GENERAL_FACTS, PARTICULAR_FACTS } from '../../results/schemas/repro.js';
import { decidingCell, imaginableCells } from './deciding-cell.js';
import { conditionsOn, holds, type Traits } from './traits.js';

/** The simplest thing that is true of every cell in `inside` and of none in `outside`. */
export function separate(inside: readonly Traits[], outside: readonly Traits[]): Separation {
  if (inside.length === 0 || outside.length === 0) return {};
  const cells = [...inside, ...outside];
  const general = conditionsOn(GENERAL_FACTS, cells);
  const all = [...general, ...conditionsOn(PARTICULAR_FACTS, cells)];
  const fits = (cause: Cause): boolean =>
    inside.every((cell) => holds(cause, cell)) && !outside.some((cell) => holds(cause, cell));

  const bySimplicity = [general, pairs(general, 'and'), all, pairs(all, 'and'), pairs(general, 'or'), pairs(all, 'or')];
  const fitting = bySimplicity.find((causes) => causes.some(fits))?.filter(fits) ?? [];
  if (fitting.length < 2) return fitting[0] ? { cause: fitting[0] } : {};

  // Two causes that agree on every cell that could be made are one cause in other words.
  const imaginable = imaginableCells(cells);
  const byMeaning = new Map<string, Cause>();
  for (const cause of fitting) {
    const meaning = imaginable.map((cell) => Number(holds(cause, cell))).join('');
    if (!byMeaning.has(meaning)) byMeaning.set(meaning, cause);
  }
  const candidates = [...byMeaning.values()];
  if (candidates.length === 1) return { cause: candidates[0] };
  return { candidates, decidingCell: decidingCell(candidates, imaginable) };
}

function pairs(conditions: readonly Condition[], joint: 'and' | 'or'): Cause[] {
  return conditions.flatMap((first, index) =>
    conditions.slice(index + 1).map((second) => ({ ...first, [joint]: second })),
  );
}
