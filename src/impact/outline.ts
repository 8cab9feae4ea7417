// Tells which parts of a C file have changed: some of its functions, or what lies outside them.

import { keyOf } from '../core/digest.js';
import { groupBy } from '../core/order.js';

/** `line` is a function's first, and `end` its last. */
export interface Span {
  readonly name: string;
  readonly line: number;
  readonly end: number;
}

/** Hashes, of each function by its name and of all the rest. */
export interface Outline {
  readonly functions: Readonly<Record<string, string>>;
  readonly rest: string;
}

/** Their code also runs where no counter of theirs shows it. */
const COUNTED_ELSEWHERE = /always_inline|_HOT\b|constructor/;
/** These act on the code after the function, too. */
const OUTLASTING = /^\s*#\s*(define|undef|include|pragma)\b/;
const COMMENT_OR_LITERAL = /\/\*[\s\S]*?\*\/|\/\/(?:[^\n\\]|\\[\s\S])*|"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\.)*'/g;

function codeLines(text: string): string[] {
  return text
    .replaceAll('\r\n', '\n')
    .replace(COMMENT_OR_LITERAL, (found) => (found.startsWith('/') ? ` ${found.replace(/[^\n]+/g, '')}` : found))
    .split('\n')
    .map((line) => line.trimEnd());
}

export function outlineOf(text: string, spans: readonly Span[]): Outline {
  const lines = codeLines(text);
  const hash = (own: readonly string[]): string => keyOf(own.filter(Boolean)).slice(0, 12);
  const isInside = new Uint8Array(lines.length);
  const functions: Record<string, string> = Object.create(null);
  // After such a mark, the compiler's line numbers are not the file's.
  for (const { name, line, end } of /^\s*#\s*(line\s+)?\d/m.test(text) ? [] : spans) {
    const own = lines.slice(line - 1, end);
    // A macro that makes a function may make a table with it.
    if (!own.at(-1)?.includes('}') || COUNTED_ELSEWHERE.test(`${lines[line - 2]} ${own[0]}`)) continue;
    functions[name] = hash(own);
    let lasts = false;
    for (const [offset, one] of own.entries()) {
      lasts = OUTLASTING.test(one) || (lasts && own[offset - 1]?.endsWith('\\') === true);
      if (!lasts) isInside[line - 1 + offset] = 1;
    }
  }
  return { functions, rest: hash(lines.filter((_, at) => !isInside[at])) };
}

/**
 * Where an older text, which no compiler has seen, has the functions of a newer one. One that is not found, or not
 * rightly, becomes a part of the rest, and so reaches more.
 */
export function spansInOlder(older: string, newer: string, spans: readonly Span[]): Span[] {
  const [then, now] = [codeLines(older), codeLines(newer)];
  const [placesThen, placesNow] = [groupBy(then.keys(), (at) => then[at]), groupBy(now.keys(), (at) => now[at])];
  return spans.flatMap(({ name, line, end }) => {
    // Variants under #if can share their first line, and a body can have its last line more than once.
    const [firsts = [], own = []] = [placesThen.get(now[line - 1]), placesNow.get(now[line - 1])];
    const start = firsts.length === own.length ? firsts[own.indexOf(line - 1)] : undefined;
    if (start === undefined) return [];
    const alike = now.slice(line - 1, end - 1).filter((text) => text === now[end - 1]).length;
    const last = placesThen.get(now[end - 1])?.filter((at) => at >= start)[alike];
    return last === undefined ? [] : { name, line: start + 1, end: last + 1 };
  });
}

/** A function that is new can be reached only through one that has changed. */
export function changesBetween(older: Outline, newer: Outline): { functions: string[]; outside: boolean } {
  return {
    functions: Object.keys(older.functions).filter((name) => older.functions[name] !== newer.functions[name]),
    outside: older.rest !== newer.rest,
  };
}
