import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decodeStream, peek } from './decode.js';

/** The text of a stream that may be gzipped, whatever its name says. */
export async function* textOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const { start, all } = await peek(chunks, 2);
  if (start[0] !== 0x1f || start[1] !== 0x8b) return yield* decodeStream(all);
  // A failure on either side destroys the last stream, and so ends the reading with that error.
  yield* decodeStream(pipeline(Readable.from(all), createGunzip({ chunkSize: 1 << 18 }), () => {}));
}

/** Joins small pieces, since each write to a file or a pipe has its price. */
export async function* inBatches(pieces: Iterable<string> | AsyncIterable<string>): AsyncGenerator<string> {
  let batch = '';
  for await (const piece of pieces) {
    batch += piece;
    if (batch.length < 1 << 18) continue;
    yield batch;
    batch = '';
  }
  if (batch !== '') yield batch;
}
