import { distance } from 'fastest-levenshtein';

/** The candidate that `typed` is most likely a slip of. */
export function closest(typed: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.min(4, Math.max(2, Math.floor(typed.length / 3))) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (edits < limit && edits < candidate.length) [best, limit] = [candidate, edits];
  }
  return best;
}

/** `Did you mean "i386"? Known: amd64, i386` */
export function suggest(typed: string, known: readonly string[]): string {
  const guess = closest(typed, known);
  return `${guess === undefined ? '' : `Did you mean "${guess}"? `}Known: ${known.join(', ')}`;
}

/** Whether one wrong, lost or added letter, or two that changed places, make `typed` of `meant`. */
export function isSlip(typed: string, meant: string): boolean {
  const letters = (word: string): string => [...word].sort().join('');
  return distance(typed, meant) <= (letters(typed) === letters(meant) ? 2 : 1);
}
