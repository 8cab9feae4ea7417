import { dirname, isAbsolute, join, resolve } from 'node:path';
import { statOrNothing } from '../core/files/disk-files.js';
import { isInside } from '../core/files/paths.js';
import { bodyOf, parsePhpt } from '../phpt/sections.js';
import { enclosingPhpSource } from '../project/find-project.js';
import type { Tree } from '../source/tree.js';
import { TREE_PREFIX } from '../suite/selection/selection.js';

/** A `tests/` that follows these belongs to a part of PHP, and is not the one at the tree's root. */
const PART_OF_PHP = /(^|\/)(Zend|(ext|sapi)\/[^/]+)$/;

/**
 * A pattern for the test that had this path on another machine: the longest ending of it that is a file below one of
 * the folders, or else a test of the tree.
 */
export function locateTest(path: string, inTree: ReadonlySet<string>, folders: readonly string[]): string | undefined {
  const isFile = (file: string): boolean => statOrNothing(file)?.isFile() === true;
  const checkouts = folders.flatMap((folder) => enclosingPhpSource(folder) ?? []);
  // An extension's own "make test" logs paths from its folder, which the user may be in.
  const nearby = checkouts.flatMap((root) => folders.flatMap((folder) => foldersBetween(root, folder)));
  const near = isAbsolute(path) ? undefined : nearby.map((folder) => join(folder, path)).find(isFile);
  if (near) return near;
  const parts = path.split('/').filter((part) => part !== '' && part !== '.');
  for (let start = 0; start < parts.length; start++) {
    const ending = parts.slice(start).join('/');
    const fromRoot = !(ending.startsWith('tests/') && PART_OF_PHP.test(parts.slice(0, start).join('/')));
    const roots = checkouts.length === 0 ? folders : fromRoot ? checkouts : [];
    const onDisk = roots.map((root) => join(root, ending)).find(isFile);
    if (onDisk) return onDisk;
    if (fromRoot && inTree.has(ending)) return TREE_PREFIX + ending;
  }
  return folders.map((folder) => resolve(folder, path)).find(isFile);
}

/** The tree's test that has this path from its extension's folder. Among several, the title in `logged` decides. */
export async function locateInExtensions(path: string, logged: string, tree: Tree): Promise<string | undefined> {
  const ending = /(?:^|\/)(tests\/.+)/.exec(path)?.[1];
  const owner = path.slice(0, path.length - (ending?.length ?? 0) - 1);
  if (!ending || PART_OF_PHP.test(owner)) return undefined;
  const candidates = tree.testFiles.filter(
    (file) => file.endsWith(`/${ending}`) && PART_OF_PHP.test(file.slice(0, -ending.length - 1)),
  );
  const titled: string[] = [];
  for await (const file of tree.read(candidates)) {
    const title = bodyOf(parsePhpt(file.content), 'TEST')?.trim();
    if (title && logged.includes(`${title} [`)) titled.push(file.path);
  }
  // With a title, a test of the same name that has another is some other project's.
  const [only, ...others] = logged === '' ? candidates : titled;
  return only && others.length === 0 ? TREE_PREFIX + only : undefined;
}

/** From `folder` up to `root`, which is left out. */
function foldersBetween(root: string, folder: string): string[] {
  return folder !== root && isInside(root, folder) ? [folder, ...foldersBetween(root, dirname(folder))] : [];
}
