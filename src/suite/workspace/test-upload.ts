import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { ArchiveFile } from '../../engine/archive.js';
import type { Container } from '../../engine/container.js';
import { PROJECT, SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import { openBundle, testStamps } from '../../source/test-bundle.js';
import type { Tree } from '../../source/tree.js';
import type { Selection } from '../selection/selection.js';

/** The files that a kept container has been sent, each with a stamp that changes when the file does. */
export type SentFiles = Map<string, string>;

/** Undoes what the last round's tests did to a kept container. `sent` forgets the files that are gone. */
export async function resetContainer(container: Container, sent: SentFiles): Promise<void> {
  const present = new Set((await container.run([`${SCRIPTS_DIR}/reset.sh`])).split('\0'));
  for (const path of [...sent.keys()].filter((one) => !present.has(one))) sent.delete(path);
}

/** Sends the tree's tests and the user's own. With `sent`, it sends only what has changed, and removes what is stale. */
export async function uploadTests(
  container: Container,
  tree: Tree,
  selection: Selection,
  isProject: boolean,
  sent: SentFiles = new Map(),
): Promise<void> {
  // All of them, because tests include and list files far from their own folder.
  const needsAll =
    (!isProject && tree.testFiles.length > 0) || tree.testFiles.some((path) => selection.tests.has(path));
  const copies = selection.copies.filter(({ path }) => !(isProject && path.startsWith(`${PROJECT}/`)));
  const stamps = testStamps(tree);
  const wanted = new Map(needsAll ? stamps : [...stamps].filter(([path]) => path === 'run-tests.php'));
  const bundle = needsAll && sent.size === 0 ? await openBundle(tree) : undefined;
  if (bundle) await container.unpack(TEST_DIR, bundle.tar);
  for (const [path, stamp] of bundle?.stamps ?? []) sent.set(path, stamp);
  const changed = [...wanted].flatMap(([path, stamp]) => (sent.get(path) === stamp ? [] : path));
  for (const path of [...copies.map((copy) => copy.path), ...(selection.edits?.keys() ?? [])]) wanted.set(path, '');

  const stale = [...sent.keys()].filter((path) => !wanted.has(path));
  const input = Readable.from([stale.join('\0')]);
  if (stale.length > 0) await container.run(['xargs', '-0', 'rm', '-f', '--'], { input, cwd: TEST_DIR });
  async function* files(): AsyncGenerator<ArchiveFile> {
    if (changed.length > 0) yield* tree.read(changed);
    for (const { path, source, executable } of copies)
      yield { path, kind: executable ? 'executable' : 'file', content: await readFile(source) };
  }
  if (changed.length + copies.length > 0) await container.upload(TEST_DIR, files());
  sent.clear();
  for (const [path, stamp] of wanted) sent.set(path, stamp);
}
