import { randomBytes } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from './error.js';
import { isOrphan, OWN_TAG } from './process-mark.js';

/** Lets `produce` write a temporary file, and gives it its real name only once it is whole. */
export async function createAtomically<T>(path: string, produce: (temporary: string) => Promise<T>): Promise<T> {
  await mkdir(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `${OWN_TAG}${randomBytes(4).toString('hex')}.part`);
  try {
    const result = await produce(temporary);
    await rename(temporary, path);
    return result;
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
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
