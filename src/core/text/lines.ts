import { StringDecoder } from 'node:string_decoder';

/** Splits a byte stream into lines, without breaking a character that spans two chunks. */
export class LineSplitter {
  readonly #decoder = new StringDecoder('utf8');
  readonly #longest: number;
  #partial = '';

  /** What a line has beyond `longest` may be left out, so that one without an end cannot fill the memory. */
  constructor(longest = 1_000_000) {
    this.#longest = longest;
  }

  push(chunk: Buffer): string[] {
    const lines = this.#decoder.write(chunk).split('\n');
    lines[0] = this.#partial + lines[0];
    const rest = lines.pop() ?? '';
    this.#partial = rest.length > this.#longest ? rest.slice(0, this.#longest) : rest;
    return lines;
  }

  /** The last line, if it had no line ending. */
  end(): string[] {
    const rest = this.#partial + this.#decoder.end();
    this.#partial = '';
    return rest === '' ? [] : [rest];
  }
}

export async function* linesOf(chunks: AsyncIterable<Buffer>, longest?: number): AsyncGenerator<string> {
  const splitter = new LineSplitter(longest);
  for await (const chunk of chunks) yield* splitter.push(chunk);
  yield* splitter.end();
}

/** Remembers the end of a command's output, for its error message. */
export class OutputTail {
  #kept: Buffer = Buffer.alloc(0);

  push(chunk: Buffer | string): void {
    this.#kept = Buffer.concat([this.#kept, Buffer.from(chunk).subarray(-4096)]).subarray(-4096);
  }

  text(lines = 8): string {
    const all = this.#kept.toString().split(/[\r\n]+/);
    return all
      .filter((line) => line.trim() !== '')
      .slice(-lines)
      .join('\n');
  }
}
