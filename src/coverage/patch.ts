import { byName } from '../core/order.js';
import type { ChangedFile } from '../source/git/changed-lines.js';
import type { Ratio } from './model.js';
import { type Reach, rangesOf } from './reach.js';
import { uncompiledStatements } from './uncompiled.js';

export interface PatchRange {
  readonly path: string;
  readonly from: number;
  readonly to: number;
  /** The cells that ran it. */
  readonly cells: readonly string[];
  /** No cell even compiled it. */
  readonly uncompiled?: boolean;
}

/** How the cells of one source ran the lines that it has changed. */
export interface PatchCoverage {
  readonly ref: string;
  /** The commit at which the source left `ref`. */
  readonly base: string;
  /** The changed lines that have code, and those that some cell ran. */
  readonly lines: Ratio;
  readonly notRun: readonly PatchRange[];
  readonly partlyRun: readonly PatchRange[];
}

const UNCOMPILED = 'uncompiled';

export function patchCoverage(
  changes: ReadonlyMap<string, ChangedFile>,
  reach: Reach,
): Omit<PatchCoverage, 'ref' | 'base'> {
  const lines = { hit: 0, found: 0 };
  const ranges = byName(changes).flatMap(([path, { text, lines: changed }]) => {
    const patterns = reach.files.get(path);
    const isCode = /\.(c|cc|cpp|h)$/.test(path);
    const uncompiled = isCode ? uncompiledStatements(text, (line) => patterns?.has(line) ?? false) : new Set<number>();
    const isChanged = new Set(changed);
    const withCode = [...(patterns?.keys() ?? []), ...uncompiled].sort((a, b) => a - b);
    const keyed = withCode.map((line): [number, string | undefined] => {
      if (!isChanged.has(line)) return [line, undefined];
      const ran = patterns?.get(line)?.ran;
      lines.found++;
      if (ran?.length) lines.hit++;
      return [line, ran?.length === reach.cells.length ? undefined : (ran?.join() ?? UNCOMPILED)];
    });
    return rangesOf(keyed).map(({ from, to, key }): PatchRange => {
      const cells = reach.namesOf(patterns?.get(from)?.ran ?? []);
      return { path, from, to, cells, ...(key === UNCOMPILED && { uncompiled: true }) };
    });
  });
  return {
    lines,
    notRun: ranges.filter(({ cells }) => cells.length === 0),
    partlyRun: ranges.filter(({ cells }) => cells.length > 0),
  };
}
