import { percent, sample, share } from '../../core/text/quantity.js';
import type { PatchCoverage, PatchRange } from '../../results/schemas/coverage.js';

export function describePatch({ ref, lines }: PatchCoverage): string {
  if (lines.found === 0) return `no line with code has changed since ${ref}`;
  return `${share(lines)} lines changed since ${ref} ran (${percent(lines)})`;
}

/** `ext/date/php_date.c:10-12` */
export function placeOf({ path, from, to }: Pick<PatchRange, 'path' | 'from' | 'to'>): string {
  return `${path}:${from}${to > from ? `-${to}` : ''}`;
}

export function describeRange({ cells, uncompiled }: PatchRange): string {
  if (cells.length > 0) return `ran only in ${sample(cells, 6)}`;
  return uncompiled ? 'compiled in no cell' : 'ran in no cell';
}
