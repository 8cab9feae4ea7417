// A run keeps the code and tests that it is about, so that its page can be made without them.

import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { messageOf } from '../core/error.js';
import { createAtomically } from '../core/files/atomic-file.js';
import { type Files, packFiles, unpackFiles } from '../engine/archive.js';
import { damaged } from './json-files.js';
import { sourcePath } from './paths.js';

/** `code` has the files that coverage reports, by their path. `tests` has the selected tests, by their name. */
export type SourceKind = 'code' | 'tests';

export function saveSources(run: string, php: string, kind: SourceKind, files: Files): Promise<void> {
  return createAtomically(sourcePath(run, php, `${kind}.tar.gz`), (temporary) =>
    pipeline(packFiles(files), createGzip({ level: 3, chunkSize: 1 << 18 }), createWriteStream(temporary)),
  );
}

/** Empty for a run that has none. */
export async function readSources(run: string, php: string, kind: SourceKind): Promise<Map<string, Buffer>> {
  const path = sourcePath(run, php, `${kind}.tar.gz`);
  const files = new Map<string, Buffer>();
  if (!existsSync(path)) return files;
  await pipeline(createReadStream(path), createGunzip({ chunkSize: 1 << 20 }), async (tar) => {
    for await (const { header, content } of unpackFiles(tar)) files.set(header.name, content);
  }).catch((error: unknown) => {
    throw damaged(path, messageOf(error));
  });
  return files;
}
