import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { Settings } from '../../core/settings.js';

/** Which tarball a name such as `8.2` stood for when it was last looked up. */
export interface LastLookup {
  readonly filename: string;
  readonly checksum: string;
  readonly checkedAt: number;
}

export function readLastLookup(name: readonly string[], settings: Settings): Promise<LastLookup | undefined> {
  return readCachedJson<LastLookup>(lookupPath(name, settings));
}

export function writeLastLookup(
  name: readonly string[],
  { filename, checksum }: Omit<LastLookup, 'checkedAt'>,
  settings: Settings,
): Promise<void> {
  return writeAtomically(lookupPath(name, settings), JSON.stringify({ filename, checksum, checkedAt: Date.now() }));
}

function lookupPath(name: readonly string[], settings: Settings): string {
  return join(settings.cacheDir, 'downloads', `${keyOf(name)}.json`);
}
