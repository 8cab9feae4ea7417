import { join, resolve } from 'node:path';
import { statOrNothing } from '../core/disk-files.js';
import { enclosingPhpSource } from '../matrix/project.js';
import { TREE_PREFIX } from '../suite/selection.js';

/** A `tests/` that follows these belongs to a part of PHP, and is not the one at the tree's root. */
const PART_OF_PHP = /(^|\/)(Zend|(ext|sapi)\/[^/]+)$/;

/**
 * A pattern for the test that had this path on another machine: the longest ending of it that is a file below one of
 * the folders, or else a test of the tree.
 */
export function locateTest(path: string, inTree: ReadonlySet<string>, folders: readonly string[]): string | undefined {
  const isFile = (file: string): boolean => statOrNothing(file)?.isFile() === true;
  const checkouts = folders.flatMap((folder) => enclosingPhpSource(folder) ?? []);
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
