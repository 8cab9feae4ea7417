import { compareText } from '../core/order.js';
import type { Coverage } from '../coverage/model.js';
import type { CFunction, Implementation } from '../results/schemas/source-notes.js';

/** A PHP function or method, and how much of its C functions ran. */
export interface FunctionReach {
  readonly name: string;
  readonly signature?: string;
  /** The other names that the same C function serves. */
  readonly aliases: readonly string[];
  readonly extension?: string;
  readonly symbol: string;
  readonly path: string;
  readonly line: number;
  readonly calls: number;
  readonly lines: number;
  readonly unreached: number;
}

/** Every function with its reach, those with the most lines not reached first. */
export function functionReach(implementations: readonly Implementation[], coverage: Coverage): FunctionReach[] {
  const all = implementations.flatMap(({ names: [own, ...others], end, frameless = [], ...place }): FunctionReach[] => {
    const callsOf = ({ path, symbol }: CFunction): number | undefined =>
      coverage.get(path)?.functions.get(symbol)?.count;
    if (!own || callsOf({ ...place, end }) === undefined) return [];
    const handlers = [{ ...place, end }, ...frameless];
    const calls = handlers.reduce((sum, one) => sum + (callsOf(one) ?? 0), 0);
    const counts = handlers.flatMap((one) =>
      countsBetween(coverage.get(one.path)?.lines ?? new Map(), one.line, one.end),
    );
    const unreached = counts.filter((count) => count === 0).length;
    return [{ ...own, aliases: others.map(({ name }) => name), ...place, calls, lines: counts.length, unreached }];
  });
  return all.sort((a, b) => b.unreached - a.unreached || compareText(a.name, b.name));
}

function countsBetween(lines: ReadonlyMap<number, number>, from: number, to: number): number[] {
  if (to - from > lines.size) return [...lines].flatMap(([line, count]) => (line >= from && line <= to ? count : []));
  return Array.from({ length: to - from + 1 }, (_, offset) => lines.get(from + offset) ?? []).flat();
}
