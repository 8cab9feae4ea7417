// The files of a tree, as a test map knows them.

import { join, posix } from 'node:path';
import { blobId, keyOf } from '../core/digest.js';
import { readCachedJson, writeAtomically } from '../core/files/atomic-file.js';
import { groupBy } from '../core/order.js';
import { asCommitted } from '../source/disk/snapshots.js';
import { testStamps } from '../source/test-bundle.js';
import type { Tree } from '../source/tree.js';
import { type Outline, outlineOf } from './outline.js';
import type { CompiledFunction, TestMap } from './test-map.js';

export const C_FILE = /\.(c|cc|cpp|h|hpp)$/;

export function shortId(id: string): string {
  return id.slice(0, 12);
}

const ids = new WeakMap<Tree, Promise<TestMap['files']>>();

/** A test file is read only if its stamp is not that of last time. `source` names where the stamps are kept. */
export function fileIds(tree: Tree, source: string, cacheDir: string): Promise<TestMap['files']> {
  const find = async (): Promise<TestMap['files']> => {
    const path = join(cacheDir, 'hashes', `${keyOf(source)}.tests.json`);
    const stamps = testStamps(tree);
    const index = await readCachedJson<[path: string, stamp: string, id: string][]>(path);
    const known = (Array.isArray(index) ? index : []).filter(([file, stamp]) => stamps.get(file) === stamp);
    const files: Record<string, string> = Object.create(null);
    for (const [file, , id] of known) files[file] = id;
    const unknown = tree.testFiles.filter((file) => files[file] === undefined);
    for await (const { path: file, content } of tree.read(unknown)) files[file] = shortId(blobId(asCommitted(content)));
    if (unknown.length > 0)
      await writeAtomically(
        path,
        JSON.stringify(Object.entries(files).map(([file, id]) => [file, stamps.get(file), id])),
      );
    for (const [file, { id }] of tree.inputs) files[file] = shortId(id);
    return files;
  };
  const found = ids.get(tree) ?? find();
  ids.set(tree, found);
  return found;
}

export async function* textsOf(tree: Pick<Tree, 'read'>, paths: readonly string[]): AsyncGenerator<[string, string]> {
  for await (const { path, content } of tree.read(paths)) yield [path, content.toString('latin1')];
}

export async function outlinesOf(tree: Tree, functions: readonly CompiledFunction[]): Promise<Record<string, Outline>> {
  const byPath = groupBy(functions, ({ path }) => path);
  const paths = [...byPath.keys()].filter((path) => C_FILE.test(path) && tree.inputs.has(path));
  const outlines: Record<string, Outline> = {};
  for await (const [path, text] of textsOf(tree, paths)) outlines[path] = outlineOf(text, byPath.get(path) ?? []);
  return outlines;
}

/**
 * For each changed include or data file, the tests that may read it: those in and below the nearest folder of tests,
 * and those that name it, or an include that does.
 */
export async function readersOf(
  changed: readonly string[],
  tree: Pick<Tree, 'read'>,
  all: readonly string[],
): Promise<Map<string, string[]>> {
  if (changed.length === 0) return new Map();
  const tests = all.filter((path) => path.endsWith('.phpt'));
  const folders = new Set(tests.map(posix.dirname));
  const texts: [string, string][] = [];
  for await (const entry of textsOf(
    tree,
    all.filter((path) => /\.(phpt|php|inc)$/.test(path)),
  ))
    texts.push(entry);
  const readers = (path: string): string[] => {
    let folder = posix.dirname(path);
    while (folder !== '.' && !folders.has(folder)) folder = posix.dirname(folder);
    const found = new Set(
      folders.has(folder) ? tests.filter((test) => folder === '.' || test.startsWith(`${folder}/`)) : [],
    );
    const names = new Set([posix.basename(path)]);
    for (const name of names) {
      for (const [file] of texts.filter(([, text]) => text.includes(name))) {
        if (file.endsWith('.phpt')) found.add(file);
        else names.add(posix.basename(file));
      }
    }
    return [...found];
  };
  return new Map(changed.map((path) => [path, readers(path)]));
}
