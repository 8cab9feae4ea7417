import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import type { ArchiveFile } from '../../engine/archive.js';
import type { Container } from '../../engine/container.js';
import { PROJECT, SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import { openBundle, testStamps } from '../../source/test-bundle.js';
import type { Tree } from '../../source/tree.js';
import { isTest } from '../selection/patterns.js';
import type { Selection } from '../selection/selection.js';

/** The files that a kept container has been sent, each with a stamp that changes when the file does. */
export type SentFiles = Map<string, string>;

/** Undoes what the last round's tests did to a kept container. `sent` forgets the files that are gone. */
export async function resetContainer(container: Container, sent: SentFiles): Promise<void> {
  const present = new Set((await container.run([`${SCRIPTS_DIR}/reset.sh`])).split('\0'));
  for (const path of [...sent.keys()].filter((one) => !present.has(one))) sent.delete(path);
}

/** Sends the tree's tests and the user's own. With `kept`, it sends only what has changed, and removes what is stale. */
export async function uploadTests(
  container: Container,
  tree: Tree,
  selection: Selection,
  isProject: boolean,
  kept?: SentFiles,
): Promise<void> {
  const sent: SentFiles = kept ?? new Map();
  // All of them, because tests include and list files far from their own folder.
  const needsAll =
    (!isProject && tree.testFiles.length > 0) || tree.testFiles.some((path) => selection.tests.has(path));
  const copies = selection.copies.filter(({ path }) => !(isProject && path.startsWith(`${PROJECT}/`)));
  const stamps = testStamps(tree);
  const folders = needsAll && !kept ? await foldersThatSuffice(tree, selection) : undefined;
  const isWanted = (path: string): boolean =>
    needsAll
      ? !folders || !isTest(path) || folders.some((folder) => path.startsWith(folder))
      : path === 'run-tests.php';
  const wanted = new Map([...stamps].filter(([path]) => isWanted(path)));
  const bundle = needsAll && sent.size === 0 ? await openBundle(folders ? withoutTests(tree) : tree) : undefined;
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

/** Beyond this many, to read them one by one is slower than to send the bundle of all. */
const FEW_TESTS = 1500;

/** For a few tests, the folders outside which they need no other .phpt file. One that speaks of such files needs all. */
async function foldersThatSuffice(tree: Tree, { tests, isFinal }: Selection): Promise<string[] | undefined> {
  if (!isFinal || tests.size > FEW_TESTS / 10) return undefined;
  const own = tree.testFiles.filter((path) => tests.has(path));
  const folders = [...new Set(own.map((path) => `${posix.dirname(path)}/`))];
  const beside = tree.testFiles.filter((path) => folders.some((folder) => path.startsWith(folder)));
  if (own.length < tests.size || beside.length > FEW_TESTS) return undefined;
  for await (const { content } of tree.read(own))
    if (content.includes('--REDIRECTTEST--') || content.includes('.phpt')) return undefined;
  return folders;
}

const supportOf = new WeakMap<Tree, Tree>();

/** The includes and data files, which have a bundle of their own. */
function withoutTests(tree: Tree): Tree {
  const stamps = new Map([...testStamps(tree)].filter(([path]) => !isTest(path)));
  const bundle = tree.bundle && `${tree.bundle}-support`;
  const support = supportOf.get(tree) ?? { ...tree, stamps, testFiles: [...stamps.keys()], bundle };
  supportOf.set(tree, support);
  return support;
}
