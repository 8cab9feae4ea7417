import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sha256OfFile } from '../../core/digest.js';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import { createAtomically } from '../../core/files/atomic-file.js';
import type { FetchContext } from '../context.js';

/** Downloads are kept under their checksum. */
export function downloadPath(checksum: string, { settings }: FetchContext): string {
  return join(settings.cacheDir, 'downloads', checksum);
}

export async function isDownloaded(checksum: string, context: FetchContext): Promise<boolean> {
  return (await unlessMissing(sha256OfFile(downloadPath(checksum, context)))) === checksum;
}

/** Keeps the content only if it has the checksum. */
export function saveDownload(
  name: string,
  checksum: string,
  content: AsyncIterable<Uint8Array>,
  context: FetchContext,
): Promise<void> {
  return createAtomically(downloadPath(checksum, context), async (temporary) => {
    await pipeline(content, createWriteStream(temporary), { signal: context.signal });
    const actual = await sha256OfFile(temporary);
    if (actual === checksum) return;
    const hint = 'It was discarded. Try again; if it persists, distrust the mirror or proxy.';
    throw new PhpMatrixError('source', `${name} has the SHA-256 checksum ${actual}, but should have ${checksum}`, hint);
  });
}
