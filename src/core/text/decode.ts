import { isAscii } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export function decodeText(bytes: Uint8Array): string {
  // A TextDecoder takes several times as long over what is nearly always plain ASCII.
  const isPlain = isAscii(bytes) && encodingOf(bytes) === 'utf-8';
  const text = isPlain
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')
    : new TextDecoder(declaredEncodingOf(bytes) ?? encodingOf(bytes)).decode(bytes);
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

/** The same, piece by piece. */
export async function* decodeStream(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const { start, all } = await peek(chunks, 2);
  const decode = decoderFor(encodingOf(start));
  let [held, first] = ['', true];
  for await (const chunk of all) {
    let text = held + decode(chunk);
    if (first && text !== '') [text, first] = [text.replace(/^\ufeff/, ''), false];
    // The other half of a CRLF may be in the next piece.
    held = text.endsWith('\r') ? '\r' : '';
    yield text.includes('\r') ? text.slice(0, text.length - held.length).replace(/\r\n?/g, '\n') : text;
  }
  yield held.replace('\r', '\n') + decode();
}

/** The first bytes of a stream, at least `size` if it has them, and the whole stream again. */
export async function peek(
  chunks: AsyncIterable<Buffer>,
  size: number,
): Promise<{ start: Buffer; all: AsyncIterable<Buffer> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < size) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { start, all: all() };
}

/** Called without a chunk, it gives what is left. */
function decoderFor(encoding: string): (chunk?: Buffer) => string {
  if (encoding === 'utf-8') {
    // Several times faster than a streaming TextDecoder.
    const decoder = new StringDecoder('utf8');
    return (chunk) => (chunk ? decoder.write(chunk) : decoder.end());
  }
  const decoder = new TextDecoder(encoding);
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** What an XML declaration says, if it is itself in ASCII and names an encoding that is known. */
function declaredEncodingOf(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 100)).toString('latin1');
  const label = /^<\?xml [^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(start)?.[1];
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}
