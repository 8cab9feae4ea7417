import { readFile } from 'node:fs/promises';
import { withoutGuard } from '../../phpt/skipif.js';
import type { Tree } from '../../source/tree.js';
import type { Selection } from './selection.js';

/** The content of these files as a container gets them, by their path in the tree. Those that do not exist are left out. */
export async function* readTests(
  tree: Tree,
  { copies, edits }: Selection,
  paths: Iterable<string>,
): AsyncGenerator<[path: string, content: Buffer]> {
  const onDisk = new Map(copies.map(({ path, source }) => [path, source]));
  const inTree = new Set(tree.testFiles);
  const rest: string[] = [];
  for (const path of paths) {
    const source = onDisk.get(path);
    const content = edits?.get(path) ?? (source === undefined ? undefined : await readFile(source));
    if (content) yield [path, content];
    else if (inTree.has(path)) rest.push(path);
  }
  if (rest.length > 0) for await (const { path, content } of tree.read(rest)) yield [path, content];
}

export async function readTest(tree: Tree, selection: Selection, path: string): Promise<Buffer | undefined> {
  for await (const [, content] of readTests(tree, selection, [path])) return content;
  return undefined;
}

/** The selection, with the SKIPIF taken out of each test that has one. */
export async function unguarded(tree: Tree, selection: Selection): Promise<Selection> {
  const edits = new Map(selection.edits);
  for await (const [path, content] of readTests(tree, selection, selection.tests.keys())) {
    const bare = withoutGuard(content);
    if (!bare.equals(content)) edits.set(path, bare);
  }
  return { ...selection, edits };
}

/** The path in the tree of the test that has this name in results. */
export function pathOf({ tests }: Selection, name: string): string | undefined {
  return tests.get(name) === name ? name : [...tests].find(([, other]) => other === name)?.[0];
}
