import { byName } from '../core/order.js';
import type { PatchCoverage, PatchRange } from '../results/schemas/coverage.js';
import { type Reach, rangesOf } from './reach.js';
import { uncompiledStatements } from './uncompiled.js';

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

export interface ChangedFile {
  /** The whole file as it is now, one character for each byte. */
  readonly text: string;
  /** Those that are new or differ, in order. */
  readonly lines: readonly number[];
}
