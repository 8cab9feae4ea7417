export interface Frame {
  readonly stream: 'stdout' | 'stderr';
  readonly data: Buffer;
}

const HEADER_BYTES = 8;

/** Splits the engine's multiplexed output. Unlike dockerode's `demuxStream`, it reads no faster than it is read. */
export async function* demultiplex(chunks: AsyncIterable<Buffer>): AsyncGenerator<Frame> {
  let pending: Buffer = Buffer.alloc(0);
  let stream: Frame['stream'] = 'stdout';
  let remaining = 0;
  for await (const chunk of chunks) {
    pending = pending.length === 0 ? chunk : Buffer.concat([pending, chunk]);
    while (pending.length >= (remaining > 0 ? 1 : HEADER_BYTES)) {
      if (remaining === 0) {
        stream = pending[0] === 1 ? 'stdout' : 'stderr';
        remaining = pending.readUInt32BE(4);
        pending = pending.subarray(HEADER_BYTES);
      } else {
        const data = pending.subarray(0, remaining);
        pending = pending.subarray(data.length);
        remaining -= data.length;
        yield { stream, data };
      }
    }
  }
}
