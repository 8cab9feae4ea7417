import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { findProgram, streamProgram } from '../../core/subprocess.js';

/** The tar stream inside a file, going by its first bytes rather than its name. */
export async function* decompress(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const magic = await firstBytes(path);
  if (magic.startsWith('504b')) throw new Error('it is a zip file');
  if (magic.startsWith('425a68')) {
    yield* streamProgram(['bzip2', '--decompress', '--stdout', '--', path], { signal });
  } else if (magic.startsWith('fd377a585a00')) {
    yield* unxz(path, signal);
  } else {
    const file = createReadStream(path, { signal });
    // An error in either stream reaches the reader of the last one.
    yield* magic.startsWith('1f8b') ? pipeline(file, createGunzip(), () => {}) : file;
  }
}

/** The program decompresses beside our own work, on another core. The WebAssembly port serves where it is absent. */
async function* unxz(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  if (findProgram('xz')) return yield* streamProgram(['xz', '--decompress', '--stdout', '--', path], { signal });
  const { XzReadableStream } = (await import('xz-decompress')).default;
  yield* new XzReadableStream(Readable.toWeb(createReadStream(path, { signal })) as ReadableStream<Uint8Array>);
}

async function firstBytes(path: string): Promise<string> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(6), 0, 6, 0)).buffer.toString('hex');
  } finally {
    await file.close();
  }
}
