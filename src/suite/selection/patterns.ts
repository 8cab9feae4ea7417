import { posix } from 'node:path';
import picomatch from 'picomatch';
import { closest } from '../../core/text/suggest.js';

/** The runner's own rule: a .phpt file whose name does not start with a dot. */
export function isTest(path: string): boolean {
  return /(^|\/)[^./][^/]*\.phpt$/.test(path);
}

/** The tests that a file, folder or glob names. A glob that matches a folder takes all below it. */
export function matchTests(pattern: string, tests: readonly string[]): string[] {
  const path = normalise(pattern);
  const literal = tests.filter((test) => path === '.' || test === path || test.startsWith(`${path}/`));
  if (literal.length > 0 || !picomatch.scan(path).isGlob) return literal;
  const matches = picomatch([path, `${path}/**`]);
  return tests.filter((test) => matches(test));
}

/** The same for one test at a time. A class names its methods, and a method its data sets. */
export function testMatcher(pattern: string): (test: string) => boolean {
  const path = normalise(pattern);
  const matches = picomatch.scan(path).isGlob ? picomatch([path, `${path}/**`]) : () => false;
  const folder = path === '.' ? '' : `${path}/`;
  const starts = [folder, `${path}::`, `${path} with data set `];
  return (test) => test === path || test === pattern || starts.some((start) => test.startsWith(start)) || matches(test);
}

/** The test or folder of tests that `pattern` is most likely a slip of. */
export function guessTest(pattern: string, tests: readonly string[]): string | undefined {
  const path = normalise(pattern);
  const folders = new Set(tests.flatMap((test) => [...test.matchAll(/\//g)].map(({ index }) => test.slice(0, index))));
  const sameName = tests.find((test) => `/${test}`.endsWith(`/${path}`) || `/${test}`.endsWith(`/${path}.phpt`));
  return sameName ?? (folders.has(`ext/${path}`) ? `ext/${path}` : closest(path, [...folders, ...tests]));
}

/** The extension or SAPI in whose folder a path of the tree lies. */
export function ownerOf(path: string): string | undefined {
  return /^(?:ext|sapi)\/([^/]+)/.exec(path)?.[1];
}

/** The extensions whose folders a pattern singles out. `matches` are the tests that it names. */
export function foldersNamedBy(pattern: string, matches: readonly string[]): string[] {
  const folder = ownerOf(normalise(pattern));
  if (folder === undefined || /^\*+$/.test(folder)) return [];
  return [...new Set(matches.flatMap((path) => ownerOf(path) ?? []))];
}

function normalise(pattern: string): string {
  return posix.normalize(pattern).replace(/(?<=.)\/+$/, '');
}
