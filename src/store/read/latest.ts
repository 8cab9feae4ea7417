import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { unlessMissing } from '../../core/error.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { Settings } from '../../core/settings.js';
import { runsFolder } from '../paths.js';

interface Place {
  readonly id: string;
  readonly folder: string;
}

/** Notes where a run went that is not with the project's others. The note is in the cache: the project may be read-only. */
export function rememberRun(projectRoot: string, { id, folder }: Place, settings: Settings): Promise<void> {
  return writeAtomically(notePath(projectRoot, settings), JSON.stringify({ id, folder }));
}

/** The project's runs, newest first: its own, and the last that went elsewhere. */
export async function listRuns(projectRoot: string, settings: Settings): Promise<Place[]> {
  const own = (await listFolders(runsFolder(projectRoot))).map((folder) => ({ id: basename(folder), folder }));
  const noted = await readCachedJson<Place>(notePath(projectRoot, settings));
  // Another project may have used that folder since.
  const there = noted && (await readCachedJson<{ id: string }>(join(noted.folder, 'run.json')));
  return [...own, ...(noted && there?.id === noted.id ? [noted] : [])].sort((a, b) => (a.id < b.id ? 1 : -1));
}

export async function listFolders(parent: string): Promise<string[]> {
  return ((await unlessMissing(readdir(parent))) ?? []).map((name) => join(parent, name));
}

function notePath(projectRoot: string, { cacheDir }: Settings): string {
  return join(cacheDir, 'latest', `${keyOf(projectRoot)}.json`);
}
