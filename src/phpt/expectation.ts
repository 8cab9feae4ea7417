import { diffArrays } from 'diff';
import { literally, matcherOf, spansLines } from './expectf.js';
import { findSection, parsePhpt, spliced } from './sections.js';

const EXPECTATION = /^EXPECT(F|REGEX)?(_EXTERNAL)?$/;
/** Beyond this many changed lines no pattern is worth the search. */
const MAX_EDITS = 5000;

/** What the runner wrote for a failure. */
export interface Mismatch {
  readonly expected: Buffer;
  readonly output: Buffer;
  /** The folder that the tree was in, which a test must not expect. */
  readonly root: string;
}

/** The test, expecting the output that it gave. EXPECTF patterns stay on the lines that still match. */
export function expecting(content: Buffer, { expected, output, root }: Mismatch): Buffer {
  const phpt = parsePhpt(content);
  const section = findSection(phpt, EXPECTATION);
  if (!section) return content;
  const lines = (text: Buffer): string[] => (text.length === 0 ? [] : text.toString('latin1').split(/\r?\n/));
  const actual = lines(output);
  const hadPatterns = section.name.startsWith('EXPECTF');
  const asPattern = (line: string): string => portablePattern(line, root);
  const needsPatterns = actual.some((line) => portable(line, root) !== line || /^--[_A-Z]+--/.test(line));

  const name = hadPatterns || needsPatterns ? 'EXPECTF' : 'EXPECT';
  const wanted = name === 'EXPECT' ? actual : keepPatterns(hadPatterns ? lines(expected) : [], actual, asPattern);
  const header = name === section.name ? phpt.text.slice(section.start, section.body) : `--${name}--`;
  const old = phpt.text.slice(section.body, section.end);
  const ending = old.trim() === '' ? phpt.eol : old.slice(old.replace(/[\r\n]+$/, '').length);
  const text = (header.endsWith('\n') ? header : header + phpt.eol) + wanted.join(phpt.eol) + ending;
  return spliced(phpt, section.start, section.end, text);
}

/** An EXPECTF line for this line of output, wherever the tree is. */
export function portablePattern(line: string, root: string): string {
  return portable(literally(line), root);
}

/** Paths and line numbers as php-src writes them: `in %s on line %d`, `in %s:%d`, `#0 %s(%d)`. */
function portable(line: string, root: string): string {
  const path = `(?<![\\w/])${root}/(?:[^"':]*?\\.(?:php|inc)\\b|[^\\s"':()]*)`;
  if (!new RegExp(path).test(line)) return line;
  return line
    .replace(new RegExp(path, 'g'), '%s')
    .replace(/(%s(?: on line |:|\())\d+/g, '$1%d')
    .replace(/\bstring\(\d+\) "/, 'string(%d) "');
}

function keepPatterns(patterns: string[], actual: string[], asPattern: (line: string) => string): string[] {
  const matchers = new Map(patterns.map((line) => [line, spansLines(line) ? () => false : matcherOf(line)]));
  const comparator = (pattern: string, line: string): boolean => matchers.get(pattern)?.(line) ?? false;
  const changes = diffArrays(patterns, actual, { comparator, maxEditLength: MAX_EDITS });
  if (!changes) return actual.map(asPattern);

  const result: string[][] = [];
  const [at, gap] = [
    { pattern: 0, line: 0 },
    { pattern: 0, line: 0 },
  ];
  const closeGap = (): void => {
    result.push(bridge(patterns.slice(gap.pattern, at.pattern), actual.slice(gap.line, at.line), asPattern));
  };
  for (const { added, removed, count } of changes) {
    if (!added && !removed) {
      closeGap();
      result.push(patterns.slice(at.pattern, at.pattern + count));
    }
    if (!added) at.pattern += count;
    if (!removed) at.line += count;
    if (!added && !removed) Object.assign(gap, at);
  }
  closeGap();
  return result.flat();
}

/** Between two lines that match, a `%a` or `%A` stays if it covers what its changed neighbours leave. */
function bridge(patterns: string[], actual: string[], asPattern: (line: string) => string): string[] {
  const [first, last] = [patterns.findIndex(spansLines), patterns.findLastIndex(spansLines)];
  const end = actual.length - (patterns.length - 1 - last);
  const wide = patterns.slice(first, last + 1);
  if (first < 0 || end <= first || !matcherOf(wide.join('\n'))(actual.slice(first, end).join('\n'))) {
    return actual.map(asPattern);
  }
  return [...actual.slice(0, first).map(asPattern), ...wide, ...actual.slice(end).map(asPattern)];
}
