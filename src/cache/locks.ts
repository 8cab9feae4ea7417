// What several commands at once may and may not share. The locks are in the cache, since a project may be read-only.

import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { removeOrphanedParts } from '../core/files/atomic-file.js';
import { withFolderLock } from '../core/files/folder-lock.js';
import type { Settings } from '../core/settings.js';

export interface LockUser {
  readonly settings: Settings;
  readonly signal: AbortSignal;
}

/** The folders of the cache whose files are large. */
const BULKY = ['downloads', 'trees', 'bundles', 'dependencies'];

/** Any number of commands may use the caches at once. They wait for a `prune` that has begun. */
export async function usingCaches<T>({ settings, signal }: LockUser, work: () => Promise<T>): Promise<T> {
  await Promise.all(BULKY.map((name) => removeOrphanedParts(join(settings.cacheDir, name))));
  return withFolderLock(locksIn(settings), signal, work, { role: 'use', excludes: ['prune'], wait: true });
}

/** Throws while any command uses the caches. */
export function pruningCaches<T>({ settings, signal }: LockUser, work: () => Promise<T>): Promise<T> {
  const terms = { role: 'prune', excludes: ['prune', 'use'], what: `the cache in ${settings.cacheDir}` };
  return withFolderLock(locksIn(settings), signal, work, terms);
}

/** Throws while another command writes a run to this folder. */
export function writingRun<T>(folder: string, { settings, signal }: LockUser, work: () => Promise<T>): Promise<T> {
  const role = `run ${realPathOf(folder)}`;
  return withFolderLock(locksIn(settings), signal, work, { role, excludes: [role], what: folder });
}

function locksIn({ cacheDir }: Settings): string {
  // An older release may be running, and looks in this folder.
  return join(cacheDir, 'claims');
}

function realPathOf(path: string): string {
  return existsSync(path) || dirname(path) === path
    ? realpathSync(path)
    : join(realPathOf(dirname(path)), basename(path));
}
