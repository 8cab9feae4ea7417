// Composer's version constraints. They look like npm's, but `~8.1`, `>8.1`, `<=8.1` and `8.1` all mean something else.

import { Invalid } from '../core/problem.js';

/** Sorted spans that do not touch, each from its first version up to, and without, its second. */
export type Versions = readonly (readonly [from: number, below: number])[];

const WEIGHTS = [1_000_000, 1_000, 1];
const END = Number.POSITIVE_INFINITY;
export const ANY_VERSION: Versions = [[0, END]];

const VERSION = String.raw`v?(\d+(?:\.\d+){0,3})(?:[._-]?(?:stable|beta|b|rc|alpha|a|patch|pl|p)(?:[.-]?\d+)*)?(?:[.-]?dev)?`;
const COMPARISON = new RegExp(String.raw`^(~|\^|<>|!=|[<>]=?|==?)?${VERSION}$`, 'i');
const HYPHEN = new RegExp(`^${VERSION}--${VERSION}$`, 'i');
const WILDCARD = /^v?((?:\d+\.){0,3})[x*](?:\.[x*])*(?:-dev)?$/i;

export function parseConstraint(text: string): Versions | Invalid {
  let all: Versions = [];
  for (const alternative of text.trim().split(/\s*\|\|?\s*/)) {
    const words = alternative
      .replace(/\s+-\s+/g, '--')
      .replace(/([<>=~^])\s+/g, '$1')
      .split(/\s*,\s*|\s+/);
    let allowed = ANY_VERSION;
    for (const word of words) {
      const one = spanOf(
        word.replace(/@(stable|rc|beta|alpha|dev)$/i, (flag) => (flag === word ? '*' : '')),
        word,
      );
      if (!one)
        return new Invalid(`"${text}" is not a version constraint`, 'Write it as Composer does: ^8.1 or >=7.4 <8.5.');
      allowed = intersection(allowed, one);
    }
    all = complement(intersection(complement(all), complement(allowed)));
  }
  return all;
}

/** `written` still has its stability flag. */
function spanOf(word: string, written: string): Versions | undefined {
  const stem = WILDCARD.exec(word)?.[1];
  if (stem !== undefined) return stem === '' ? ANY_VERSION : [[numberOf(stem), after(stem, partsOf(stem).length)]];
  const [, first, last] = HYPHEN.exec(word) ?? [];
  if (first && last) return intersection([[numberOf(first), END]], [[0, after(last, partsOf(last).length)]]);
  const [, operator = '=', version] = COMPARISON.exec(word) ?? [];
  if (!version) return undefined;
  const [at, parts] = [numberOf(version), partsOf(version)];
  if (operator === '~') return [[at, after(version, Math.max(1, parts.length - 1))]];
  if (operator === '^') return [[at, after(version, parts.findIndex(Boolean) + 1 || parts.length)]];
  // A pre-release comes just before the release of its number.
  const above = /dev$|(rc|beta|alpha|\d[._-]?[ab])[\d.-]*(@\w+)?$/i.test(/^=*v?\d/.test(word) ? word : written)
    ? at
    : at + 1;
  if (operator === '!=' || operator === '<>') return at < above ? complement([[at, above]]) : ANY_VERSION;
  const from = operator.startsWith('<') ? 0 : operator === '>' ? above : at;
  const below = operator.startsWith('>') ? END : operator === '<' ? at : above;
  return from < below ? [[from, below]] : [];
}

function partsOf(version: string): number[] {
  return version.split('.').filter(Boolean).map(Number);
}

function numberOf(version: string, parts = 3): number {
  const numbers = partsOf(version).slice(0, parts);
  return numbers.reduce((sum, part, at) => sum + Math.min(part, 998) * (WEIGHTS[at] ?? 0), 0);
}

/** The first version that differs within the first `parts` numbers. */
function after(version: string, parts: number): number {
  return numberOf(version, parts) + (WEIGHTS[parts - 1] ?? 1);
}

export function intersection(a: Versions, b: Versions): Versions {
  return a
    .flatMap((one) => b.map((other) => [Math.max(one[0], other[0]), Math.min(one[1], other[1])] as const))
    .filter(([from, below]) => from < below);
}

export function complement(versions: Versions): Versions {
  const starts = [0, ...versions.map(([, below]) => below)];
  return starts.map((from, at) => [from, versions[at]?.[0] ?? END] as const).filter(([from, below]) => from < below);
}

/** The same versions, as a range that the semver package reads. */
export function asRange(versions: Versions): string {
  const text = (number: number): string => WEIGHTS.map((weight) => Math.floor(number / weight) % 1000).join('.');
  const spans = versions.map(([from, below]) =>
    [from > 0 && `>=${text(from)}`, below < END && `<${text(below)}`].filter(Boolean).join(' '),
  );
  return spans.map((span) => span || '*').join(' || ') || '<0.0.0';
}
