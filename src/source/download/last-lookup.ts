import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { Settings } from '../../core/settings.js';

/** Which tarball a name such as `8.2` stood for when it was last looked up. */
export interface Pin {
  readonly filename: string;
  readonly checksum: string;
  readonly checkedAt: number;
}

export function readPin(name: readonly string[], settings: Settings): Promise<Pin | undefined> {
  return readCachedJson<Pin>(pinPath(name, settings));
}

export function writePin(
  name: readonly string[],
  { filename, checksum }: Omit<Pin, 'checkedAt'>,
  settings: Settings,
): Promise<void> {
  return writeAtomically(pinPath(name, settings), JSON.stringify({ filename, checksum, checkedAt: Date.now() }));
}

function pinPath(name: readonly string[], settings: Settings): string {
  return join(settings.cacheDir, 'downloads', `${keyOf(name)}.json`);
}
