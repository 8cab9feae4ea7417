import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { readOwnFile } from '../core/files/own-file.js';

export interface ManifestFile {
  /** How messages refer to it. */
  readonly name: string;
  readonly text: string;
}

/** A lock file of a large application has some 1 MB. */
const MAX_BYTES = 50_000_000;

export async function readManifest(path: string, cwd: string): Promise<ManifestFile | undefined> {
  if (!existsSync(path)) return undefined;
  const name = relative(cwd, path);
  return { name, text: await readOwnFile(path, name, 'file', 'Check the path.', MAX_BYTES) };
}
