import { basename, dirname, join, posix, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { PhpMatrixError } from '../../core/error.js';
import { DISK_LIMIT, type DiskFile, listDiskFiles, statOrNothing } from '../../core/files/disk-files.js';
import { isInside, slashed } from '../../core/files/paths.js';
import { bytes, count } from '../../core/text/quantity.js';
import { isTest, matchTests } from './patterns.js';

/** A folder of the user's, and the tests chosen from it. */
export interface DiskTests {
  readonly folder: string;
  readonly files: readonly DiskFile[];
  readonly chosen: readonly string[];
}

/** The tests on disk that a pattern names. `path` is the pattern, `written`, resolved from the folder `from`. */
export function findOnDisk(path: string, written: string, from: string): DiskTests | undefined {
  const stats = statOrNothing(path);
  if (stats?.isFile())
    return path.endsWith('.phpt')
      ? { folder: dirname(path), files: filesBeside(path), chosen: [basename(path)] }
      : undefined;
  const { base, glob, isGlob } = picomatch.scan(written);
  const folder = stats ? path : resolve(from, base);
  if (!stats && !(isGlob && statOrNothing(folder)?.isDirectory())) return undefined;
  const files = listDiskFiles(folder, { recursive: true }) ?? tooLarge(folder);
  const chosen = matchTests(stats ? '.' : glob, files.map((file) => file.path).filter(isTest));
  return chosen.length > 0 ? { folder, files, chosen } : undefined;
}

/** With its subfolders, which may hold fixtures, unless the test lies somewhere like a home folder. */
export function filesBeside(test: string): DiskFile[] {
  const folder = dirname(test);
  const flat = (): DiskFile[] => listDiskFiles(folder, { recursive: false }) ?? tooLarge(folder);
  try {
    return listDiskFiles(folder, { recursive: true }) ?? flat();
  } catch {
    // A subfolder that cannot be read is not this test's.
    return flat();
  }
}

function tooLarge(folder: string): never {
  const limit = `${count(DISK_LIMIT.files, 'file')} or ${bytes(DISK_LIMIT.bytes)}`;
  throw new PhpMatrixError(
    'suite',
    `${folder} holds more than ${limit}, too much to copy in`,
    'Put the tests in a folder of their own.',
  );
}

/** A folder is named by its path from the root, or outside it by its last part, with a number if that is taken. */
export function folderNames(all: readonly DiskTests[], root: string, taken: ReadonlySet<string>): Map<string, string> {
  const names = new Map<string, string>();
  // Parents first, so that a folder inside another chosen one shares its copy and its tests run once.
  for (const { folder } of all.toSorted((a, b) => a.folder.length - b.folder.length)) {
    if (names.has(folder)) continue;
    const parent = [...names.keys()].find((other) => isInside(other, folder));
    const wanted = parent
      ? posix.join(names.get(parent) ?? '', slashed(relative(parent, folder)))
      : isInside(root, folder)
        ? slashed(relative(root, folder))
        : basename(folder);
    const chosen = all
      .filter((found) => isInside(folder, found.folder))
      .flatMap((found) => found.chosen.map((test) => slashed(join(relative(folder, found.folder), test))));
    const clashes = (name: string): boolean =>
      chosen.some((test) => taken.has(posix.join(name, test))) ||
      [...names.values()].some((other) => `${other}/`.startsWith(`${name}/`) || `${name}/`.startsWith(`${other}/`));
    let name = wanted;
    for (let number = 2; !parent && clashes(name); number++) name = `${number}/${wanted}`.replace(/\/$/, '');
    names.set(folder, name);
  }
  return names;
}
