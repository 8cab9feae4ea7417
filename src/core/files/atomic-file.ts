import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import {
  chmod,
  chown,
  lstat,
  mkdir,
  readdir,
  readFile,
  readlink,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { unlessMissing } from '../error.js';
import { isOrphan, OWN_TAG } from '../process-mark.js';

/** Linux follows no more. */
const MAX_LINKS = 40;

/**
 * Lets `produce` write a temporary file, and gives it its real name only once it is whole. A symbolic link is written
 * through, and a file that is replaced keeps its permissions and, as far as we may give it away, its owner.
 */
export async function createAtomically<T>(name: string, produce: (temporary: string) => Promise<T>): Promise<T> {
  const { path, stats } = await followLinks(name);
  await mkdir(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `${OWN_TAG}${randomBytes(4).toString('hex')}.part`);
  try {
    // What was private is so while it is written, too.
    if (stats) await writeFile(temporary, '', { mode: 0o600 });
    const result = await produce(temporary);
    if (stats) {
      await chown(temporary, stats.uid, stats.gid).catch(() => {});
      await chmod(temporary, stats.mode & 0o7777);
    }
    await rename(temporary, path);
    return result;
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** Where a path leads, even if nothing is there yet. */
export async function followLinks(name: string): Promise<{ path: string; stats?: Stats }> {
  for (let [path, links] = [name, 0]; ; links++) {
    // Past the limit, the system names the loop.
    const stats = await unlessMissing(links < MAX_LINKS ? lstat(path) : stat(path));
    if (!stats?.isSymbolicLink()) return { path, stats };
    path = resolve(await realpath(dirname(path)), await readlink(path));
  }
}

export function writeAtomically(
  path: string,
  content: string | Buffer | Iterable<string> | AsyncIterable<string | Buffer>,
): Promise<void> {
  return createAtomically(path, (temporary) => writeFile(temporary, content));
}

/** Removes the temporary files that killed processes have left in a folder. */
export async function removeOrphanedParts(folder: string): Promise<void> {
  for (const name of (await unlessMissing(readdir(folder))) ?? [])
    if (name.endsWith('.part') && isOrphan(name)) await rm(join(folder, name), { force: true });
}

/** Reads JSON that we cached. A missing or damaged entry is a cache miss. */
export async function readCachedJson<T>(path: string): Promise<T | undefined> {
  const text = await unlessMissing(readFile(path, 'utf8'));
  try {
    return text === undefined ? undefined : (JSON.parse(text) as T);
  } catch {
    return undefined;
  }
}
