import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { writeAtomically } from '../../core/files/atomic-file.js';

const BUCKET_SIZE = 400_000;
/** Compressing goes on in other threads while the next file is made. */
const IN_FLIGHT = 4;

/**
 * Writes a page's data as scripts, which is all that a page opened from disk may load.
 * As gzip in base64, no text from a test can be taken for code.
 */
export class ChunkWriter<Chunks> {
  readonly #folder: string;
  readonly #writing: Promise<unknown>[] = [];

  constructor(folder: string) {
    this.#folder = folder;
  }

  write<Name extends keyof Chunks & string>(name: Name, data: Chunks[Name]): Promise<void> {
    return this.writeJson(name, JSON.stringify(data));
  }

  async writeJson(name: string, json: string): Promise<void> {
    const script = async (): Promise<string> =>
      `phpmatrixData("${name}","${(await promisify(gzip)(json, { level: 3, chunkSize: 1 << 18 })).toString('base64')}");\n`;
    const writing = script().then((text) => writeAtomically(join(this.#folder, `${name}.js`), text));
    writing.catch(() => {});
    if (this.#writing.push(writing) > IN_FLIGHT) await this.#writing.shift();
  }

  async finish(): Promise<void> {
    await Promise.all(this.#writing.splice(0));
  }
}

/** Cuts a long list into files of a size that loads at once, named `<prefix>-0` and so on. */
export class Buckets<Item> {
  /** The position of each file's first item. */
  readonly starts: number[] = [];
  readonly #writer: Pick<ChunkWriter<unknown>, 'writeJson'>;
  readonly #prefix: string;
  #items: string[] = [];
  #size = 0;
  #added = 0;

  constructor(writer: Pick<ChunkWriter<unknown>, 'writeJson'>, prefix: string) {
    this.#writer = writer;
    this.#prefix = prefix;
  }

  /** Gives the number of the file that it goes into. */
  async add(item: Item): Promise<number> {
    const json = JSON.stringify(item);
    if (this.#size + json.length > BUCKET_SIZE) await this.flush();
    if (this.#items.push(json) === 1) this.starts.push(this.#added);
    this.#size += json.length;
    this.#added++;
    return this.starts.length - 1;
  }

  async flush(): Promise<void> {
    if (this.#items.length === 0) return;
    const json = `[${this.#items.join(',')}]`;
    [this.#items, this.#size] = [[], 0];
    await this.#writer.writeJson(`${this.#prefix}-${this.starts.length - 1}`, json);
  }
}
