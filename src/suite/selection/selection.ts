import { posix, relative, resolve } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { type DiskFile, statOrNothing } from '../../core/files/disk-files.js';
import { slashed } from '../../core/files/paths.js';
import type { Located } from '../../matrix/definition/located.js';
import { enclosingPhpSource } from '../../project/find-project.js';
import { isCase, selectedTestOf } from '../../results/test-result.js';
import type { Tree } from '../../source/tree.js';
import { entryFor, suiteIn } from '../command/cases.js';
import { type DiskTests, filesBeside, findOnDisk, folderNames } from './disk-tests.js';
import { foldersNamedBy, guessTest, isTest, matchTests } from './patterns.js';

/** Where the user's own tests go, below the root of the tree. */
const OWN_TESTS = 'phpmatrix-tests';
/** Forces a pattern to mean the PHP tree, where a folder on disk has the same name. */
export const TREE_PREFIX = 'php:';

export interface Selection {
  /** Each test's path in the tree, to its name in results. For a command, an entry stands for the cases it names. */
  readonly tests: ReadonlyMap<string, string>;
  /** Files from the user's disk, by their path in the tree. */
  readonly copies: readonly DiskFile[];
  /** Content that replaces a test's own, by its path in the tree. */
  readonly edits?: ReadonlyMap<string, Buffer>;
  /** Nothing was named, so this is PHP's whole suite. */
  readonly whole: boolean;
  /** No other test will be run in its container, as one may be in a shell. */
  readonly isFinal?: boolean;
  /** What was singled out: the folders of extensions by their names, and tests by their paths in the tree. */
  readonly named?: { readonly folders: readonly string[]; readonly files: readonly string[] };
  /** The names of the project's command suites. */
  readonly commands?: readonly string[];
  /** Those of them whose cases are listed first, and the part of these that is to run. */
  readonly listing?: readonly string[];
  readonly portion?: Portion;
  /** The cases that have a result from before the run was resumed. */
  readonly done?: ReadonlySet<string>;
  readonly unmatched: readonly { readonly pattern: string; readonly hint: string }[];
}

/** One of the equal parts into which a cell's tests are split, counted from 0. */
export interface Portion {
  readonly part: number;
  readonly of: number;
}

export const NO_TESTS: Selection = { tests: new Map(), copies: [], whole: false, unmatched: [] };

/** The selection, with only the tests whose name passes. */
export function narrowed(selection: Selection, keep: (name: string) => boolean): Selection {
  return { ...selection, tests: new Map([...selection.tests].filter(([, name]) => keep(name))) };
}

/** The part of a selection that gives the results of these names. */
export function justFor(selection: Selection, results: Iterable<string>): Selection {
  const names = new Set([...results].map(selectedTestOf));
  const { tests } = narrowed(selection, (name) => names.has(name));
  const cases = [...names].filter((name) => isCase(name) && suiteIn(name, selection.commands ?? []));
  return { ...selection, tests: new Map([...tests, ...cases.map((name) => [entryFor(name), name] as const)]) };
}

/** Lists the tests that the patterns name, in a tree and on disk. Tests on disk are named relative to `root`. */
export function selectTests(
  { values, folder }: Located,
  tree: Pick<Tree, 'inputs' | 'testFiles'>,
  root: string,
): Selection {
  const inTree = tree.testFiles.filter(isTest);
  const tests = new Map<string, string>();
  const copies = new Map<string, DiskFile>();
  const unmatched: { pattern: string; hint: string }[] = [];
  const fromDisk: DiskTests[] = [];
  const named = { folders: [] as string[], files: [] as string[] };
  const singles = new Set<DiskTests>();
  const addFromTree = (pattern: string, paths = matchTests(pattern, inTree)): boolean => {
    for (const path of paths) tests.set(path, path);
    named.folders.push(...foldersNamedBy(pattern, paths));
    if (paths[0] === posix.normalize(pattern)) named.files.push(paths[0]);
    return paths.length > 0;
  };

  if (values.length === 0)
    addFromTree(
      '.',
      inTree.filter((path) => /^(Zend|tests|ext|sapi)\//.test(path)),
    );
  for (const pattern of values) {
    const forced = pattern.startsWith(TREE_PREFIX);
    const written = forced ? pattern.slice(TREE_PREFIX.length) : pattern;
    const path = resolve(folder, written);
    const checkout = forced ? undefined : enclosingPhpSource(path);
    const onDisk = forced ? undefined : statOrNothing(path);
    if (checkout) {
      const inCheckout = slashed(relative(checkout, path)) || '.';
      if (addFromTree(inCheckout)) continue;
      if (onDisk?.isFile() && isTest(inCheckout)) {
        // A new test of the checkout, against another source: it keeps its place, so that its includes resolve.
        const present = new Set([...tree.testFiles, ...tree.inputs.keys()]);
        for (const file of filesBeside(path)) {
          const place = posix.join(posix.dirname(inCheckout), file.path);
          if (!present.has(place)) copies.set(place, { ...file, path: place });
        }
        addFromTree(inCheckout, [inCheckout]);
        continue;
      }
    } else if (!forced) {
      const found = findOnDisk(path, written, folder);
      if (found && onDisk?.isFile()) singles.add(found);
      if (found && fromDisk.push(found)) continue;
    }
    if (!onDisk && addFromTree(written)) continue;
    unmatched.push({
      pattern,
      hint: hintFor(written, path, onDisk && !checkout ? onDisk.isFile() : undefined, inTree),
    });
  }

  const names = folderNames(fromDisk, root, new Set(tests.values()));
  for (const found of fromDisk) {
    const name = names.get(found.folder) ?? '';
    for (const file of found.files) {
      const place = posix.join(OWN_TESTS, name, file.path);
      copies.set(place, { ...file, path: place });
    }
    for (const test of found.chosen) tests.set(posix.join(OWN_TESTS, name, test), posix.join(name, test));
    if (singles.has(found)) named.files.push(...found.chosen.map((test) => posix.join(OWN_TESTS, name, test)));
  }
  checkNames(tests.values());
  return {
    tests: new Map([...tests].sort(([a], [b]) => (a < b ? -1 : 1))),
    copies: [...copies.values()],
    whole: values.length === 0,
    named,
    unmatched,
  };
}

function hintFor(written: string, path: string, isFileOnDisk: boolean | undefined, inTree: readonly string[]): string {
  if (isFileOnDisk) return `${path} is not a .phpt file.`;
  if (isFileOnDisk === false) {
    const alsoInTree = matchTests(written, inTree).length > 0 ? ` For PHP's own, write ${TREE_PREFIX}${written}.` : '';
    return `The folder ${path} holds no .phpt file.${alsoInTree}`;
  }
  const guess = guessTest(written, inTree);
  return guess ? `Did you mean "${guess}"?` : 'Name a .phpt file, a folder or a glob, in the PHP tree or on disk.';
}

export function checkNames(names: Iterable<string>): void {
  for (const name of names) {
    if (!/["$`\\\p{Cc}]/u.test(name)) continue;
    const hint =
      'run-tests.php puts the path in a shell command. Rename it without ", $, `, \\ and control characters.';
    throw new PhpMatrixError('suite', `the test ${JSON.stringify(name)} cannot be run under that name`, hint);
  }
}
