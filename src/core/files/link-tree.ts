import { copyFile, link, mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../error.js';

/** Copies a folder whose files never change, by hard links where the file system has them. A missing one is empty. */
export async function linkTree(from: string, to: string): Promise<void> {
  const entries = await unlessMissing(readdir(from, { withFileTypes: true }));
  if (!entries) return;
  await mkdir(to, { recursive: true });
  await Promise.all(
    entries.map((entry) => {
      const [source, target] = [join(from, entry.name), join(to, entry.name)];
      return entry.isDirectory()
        ? linkTree(source, target)
        : link(source, target).catch(() => copyFile(source, target));
    }),
  );
}
