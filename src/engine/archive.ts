import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { extract, type Header, pack } from 'tar-stream';
import { packageFile } from '../core/files/package-files.js';

export type FileKind = 'file' | 'executable' | 'symlink';

/** A file on its way to a container. The content of a symlink is its target. */
export interface ArchiveFile {
  readonly path: string;
  readonly kind: FileKind;
  readonly content: Buffer;
  /** Seconds later than the time that every other file gets. */
  readonly newerBy?: number;
}

export type Files = Iterable<ArchiveFile> | AsyncIterable<ArchiveFile>;

const FIXED_TIME_MS = Date.UTC(2020, 0, 1);

/** A tar stream with normalised owners, modes and times, so that equal files always build alike. */
export function packFiles(files: Files): Readable {
  const tar = pack();
  const fill = async (): Promise<void> => {
    for await (const { path, kind, content, newerBy = 0 } of files) {
      const header = {
        name: path,
        mode: kind === 'file' ? 0o644 : 0o755,
        mtime: new Date(FIXED_TIME_MS + newerBy * 1000),
      };
      await new Promise<void>((resolve, reject) => {
        const done = (error?: Error | null): void => (error ? reject(error) : resolve());
        const entry =
          kind === 'symlink'
            ? tar.entry({ ...header, type: 'symlink', linkname: content.toString() }, done)
            : tar.entry(header, content, done);
        entry.on('error', reject);
      });
    }
    tar.finalize();
  };
  fill().catch((error: Error) => tar.destroy(error));
  return Readable.from(inBlocks(tar as unknown as AsyncIterable<Buffer>), { objectMode: false });
}

/** PHP has some 20,000 small files, and a socket write for each header and padding would cost more than the data. */
async function* inBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let block: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    block.push(chunk);
    size += chunk.length;
    if (size < 256 * 1024) continue;
    yield Buffer.concat(block);
    [block, size] = [[], 0];
  }
  yield Buffer.concat(block);
}

/** The entries of a tar stream, each with no more than `maxBytes` of its content. Throws if it is damaged or cut off. */
export async function* unpackFiles(
  tar: AsyncIterable<Uint8Array>,
  maxBytes = Number.POSITIVE_INFINITY,
): AsyncGenerator<{ header: Header; content: Buffer }> {
  const entries = extract();
  // A failure on either side destroys `entries`, which ends the loop below with that error.
  const feeding = pipeline(tar, entries as unknown as Writable).catch((error: unknown) => error);
  for await (const entry of entries) {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of entry as AsyncIterable<Buffer>) {
      if (size < maxBytes) chunks.push(chunk);
      size += chunk.length;
    }
    yield { header: entry.header, content: Buffer.concat(chunks, Math.min(size, maxBytes)) };
  }
  const failure = await feeding;
  if (failure) throw failure;
}

/** The files in these folders of `images/`, a later one in place of its namesake. npm keeps no modes, so a `#!` line decides them. */
export async function imageFiles(...folders: readonly string[]): Promise<ArchiveFile[]> {
  const files: ArchiveFile[] = [];
  for (const folder of folders.map((name) => packageFile(`images/${name}`))) {
    for (const path of (await readdir(folder)).sort()) {
      const content = await readFile(join(folder, path));
      files.push({ path, kind: content.subarray(0, 2).toString() === '#!' ? 'executable' : 'file', content });
    }
  }
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

export function plainFiles(contents: Iterable<readonly [path: string, content: Buffer | string]>): ArchiveFile[] {
  return [...contents].map(([path, content]) => ({ path, kind: 'file', content: Buffer.from(content) }));
}

/** The files, by their paths from a container's root. */
export function inFolder(folder: string, files: readonly ArchiveFile[]): ArchiveFile[] {
  return files.map((file) => ({ ...file, path: `${folder.slice(1)}/${file.path}` }));
}

/** Stands for the files in a cache key. */
export function contentsOf(files: readonly ArchiveFile[]): string[][] {
  return files.map(({ path, content }) => [path, content.toString('base64')]);
}
