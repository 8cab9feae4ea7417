// How the test cases of a command are named and chosen.

import { posix } from 'node:path';
import type { Ending } from '../../results/schemas/ending.js';
import type { TestStatus } from '../../results/test-status.js';
import { testMatcher } from '../selection/patterns.js';

/** One result, as a suite's own output gives it. */
export interface Case {
  /** Its class, or else its file, with slashes. */
  readonly group?: string;
  readonly name: string;
  readonly status: TestStatus;
  readonly reason?: string;
  readonly ending?: Ending;
  readonly ms?: number;
  /** What the suite says about the failure. */
  readonly detail?: string;
  readonly output?: string;
  readonly file?: string;
  readonly line?: number;
}

/** The result that stands for how the command itself ended. */
export const EXIT_CASE = 'exit';

/** Marks an entry of a selection that is a pattern for test cases, and not the path of a .phpt file. */
const ENTRY = '//case/';

export function entryFor(pattern: string): string {
  return ENTRY + pattern;
}

export function patternOf(entry: string): string | undefined {
  return entry.startsWith(ENTRY) ? entry.slice(ENTRY.length) : undefined;
}

/** `phpunit/Acme/MathTest::testAdd`, or `tap::adds` for a case without a class. */
export function caseName(suite: string, { group, name }: Pick<Case, 'group' | 'name'>): string {
  const full = `${suite}${group ? `/${group}` : ''}::${name}`;
  return full.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The cases by name. One that repeats a name gets a number, so that it hides no other. */
export function byCaseName(suite: string, cases: readonly Case[]): Map<string, Case> {
  const named = new Map<string, Case>();
  const seen = new Map([[caseName(suite, { name: EXIT_CASE }), 1]]);
  for (const one of cases) {
    const plain = caseName(suite, one);
    let name = plain;
    while (seen.has(name)) name = `${plain} (${seen.set(plain, (seen.get(plain) ?? 0) + 1).get(plain)})`;
    seen.set(name, 1);
    named.set(name, one);
  }
  return named;
}

/** The suite that a name or pattern starts with. */
export function suiteIn(pattern: string, suites: readonly string[]): string | undefined {
  const [first] = pattern.split(/\/|::/, 1);
  return suites.find((suite) => suite === first);
}

/** A pattern is the start of a name, a name without its start, a method, or `./` and a file, folder or glob. */
export function caseMatcher(pattern: string): (name: string, file?: string) => boolean {
  if (pattern.startsWith('./')) {
    const [fits, fitsClass] = [testMatcher(pattern), testMatcher(pattern.toLowerCase())];
    // Pest gives no usable file, and names its classes after theirs.
    const fileOf = (name: string): string => `${name.replace(/^[^/]*\/|::.*/gs, '').toLowerCase()}.php`;
    return (name, file) => (file === undefined ? fitsClass(fileOf(name)) : fits(file));
  }
  const fits = testMatcher(pattern.replace(/^.*?(?=::|$)/s, (group) => group.replaceAll('\\', '/').replace(/^\//, '')));
  return (name) => {
    const [group = '', ...rest] = name.split('::');
    const method = rest.join('::');
    const parts = group.split('/');
    return fits(method) || parts.some((_, at) => fits(`${parts.slice(at).join('/')}::${method}`));
  };
}

/** Whether any of the patterns names a case. `onMatch` hears of each that does. A rerun may have thousands of whole names. */
export function caseChooser(
  patterns: readonly string[],
  onMatch: (pattern: string) => void,
): (name: string, file?: string) => boolean {
  const whole = new Set(patterns.length > 20 ? patterns.filter((pattern) => /^[\w-]+\/[^*]*::/.test(pattern)) : []);
  const others = patterns
    .filter((pattern) => !whole.has(pattern))
    .map((pattern) => ({ pattern, fits: caseMatcher(pattern) }));
  return (name, file) => {
    const starts = [name, name.replace(/ with data set .*/s, '')].filter((start) => whole.has(start));
    const matching = [...starts, ...others.filter(({ fits }) => fits(name, file)).map(({ pattern }) => pattern)];
    for (const pattern of matching) onMatch(pattern);
    return matching.length > 0;
  };
}

/** The classes that hold all that the patterns name, without their namespaces, if that can be told. */
export function classesOf(patterns: readonly string[], suite: string): string[] | undefined {
  const classes = patterns.map((pattern) => {
    const [group = '', method] = pattern.replaceAll('\\', '/').split('::');
    const last = posix.basename(group, '.php');
    const isClass = group !== suite && (method !== undefined || /Test$/.test(last) || group.endsWith('.php'));
    return isClass && /^\w+$/.test(last) ? last : undefined;
  });
  return classes.every((one) => one !== undefined) ? [...new Set(classes)] : undefined;
}
