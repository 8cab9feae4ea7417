import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { blobId } from '../../core/digest.js';
import { errnoOf, messageOf, PhpMatrixError, unlessMissing } from '../../core/error.js';
import { createAtomically, readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import { type ArchiveFile, type FileKind, unpackFiles } from '../../engine/archive.js';
import { isBuildInput } from '../build-inputs.js';
import type { FetchContext } from '../context.js';
import { isBuildProduct } from '../disk/products.js';
import { notPhp, type Tree } from '../tree.js';
import { decompress } from './decompress.js';

// An archive is unpacked into one flat file and an index, so that none of its paths ever names a file on this machine.

type Entry = readonly [path: string, kind: FileKind, id: string, offset: number, size: number];

interface Index {
  readonly size: number;
  readonly regenerate: boolean;
  readonly entries: readonly Entry[];
}

const MARKER = 'main/php_version.h';
/** Packing a release takes a few seconds, so its files' times differ by that much. */
const PACKING_MS = 60_000;

/** The tree of the archive with this checksum. `obtain` gives the archive's path, and is only called if needed. */
export async function unpackedTree(
  checksum: string,
  obtain: () => Promise<string>,
  context: FetchContext,
): Promise<Tree> {
  const data = join(context.settings.cacheDir, 'trees', `${checksum}.data`);
  const indexPath = data.replace(/data$/, 'json');
  let index = await readCachedJson<Index>(indexPath);
  if (!index || index.size !== (await unlessMissing(stat(data)))?.size) {
    const archive = await obtain();
    context.progress('unpacking');
    index = await createAtomically(data, (temporary) => unpack(archive, temporary, context.signal));
    await writeAtomically(indexPath, JSON.stringify(index));
  }
  const entries = new Map(index.entries.map((entry) => [entry[0], entry]));
  return {
    inputs: new Map(
      index.entries.filter(([path]) => isBuildInput(path)).map(([path, kind, id]) => [path, { kind, id }]),
    ),
    testFiles: [...entries.keys()].filter((path) => !isBuildInput(path)),
    regenerate: index.regenerate,
    revision: { checksum },
    read: (paths) =>
      readEntries(
        data,
        paths.flatMap((path) => (entries.has(path) ? [entries.get(path) as Entry] : [])),
      ),
  };
}

function* readEntries(data: string, entries: readonly Entry[]): Generator<ArchiveFile> {
  const file = openSync(data, 'r');
  try {
    for (const [path, kind, , offset, size] of entries) {
      const content = Buffer.allocUnsafe(size);
      readSync(file, content, 0, size, offset);
      yield { path, kind, content };
    }
  } finally {
    closeSync(file);
  }
}

async function unpack(archive: string, data: string, signal: AbortSignal): Promise<Index> {
  const found = new Map<string, { readonly entry: Entry; readonly time: number }>();
  const file = openSync(data, 'w');
  let size = 0;
  try {
    for await (const { header, content } of unpackFiles(decompress(archive, signal))) {
      const path = safePath(header.name);
      const original = header.type === 'link' ? found.get(safePath(header.linkname)) : undefined;
      if (original) found.set(path, { ...original, entry: [path, ...tail(original.entry)] });
      if (header.type !== 'file' && header.type !== 'symlink') continue;
      const kind = header.type === 'symlink' ? 'symlink' : header.mode & 0o100 ? 'executable' : 'file';
      const bytes = kind === 'symlink' ? Buffer.from(header.linkname) : content;
      found.set(path, { entry: [path, kind, blobId(bytes), size, bytes.length], time: header.mtime.getTime() });
      for (let written = 0; written < bytes.length; ) written += writeSync(file, bytes, written);
      size += bytes.length;
    }
  } catch (error) {
    if (signal.aborted || errnoOf(error) === 'ENOSPC' || errnoOf(error) === 'EACCES') throw error;
    const hint = 'It must be a whole tar archive, plain or compressed with gzip, xz or bzip2. A folder works too.';
    throw new PhpMatrixError('source', `cannot unpack ${archive}: ${messageOf(error)}`, hint);
  } finally {
    closeSync(file);
  }

  const marker = [...found.keys()]
    .filter((path) => `/${path}`.endsWith(`/${MARKER}`))
    .sort((a, b) => a.length - b.length)[0];
  if (!marker) throw notPhp(archive);
  const root = marker.slice(0, -MARKER.length);
  const files = [...found.values()]
    .filter(({ entry: [path] }) => path.startsWith(root))
    .map(({ entry, time }) => ({ entry: [entry[0].slice(root.length), ...tail(entry)] as const, time }))
    .filter(({ entry: [path] }) => !isBuildProduct(path));
  const generatedAt = found.get(`${root}configure`)?.time ?? Number.NEGATIVE_INFINITY;
  const regenerate = files.some(
    ({ entry: [path], time }) => /\.(ac|m4|y|l|re)$/.test(path) && time > generatedAt + PACKING_MS,
  );
  return { size, regenerate, entries: files.map(({ entry }) => entry) };
}

function tail([, ...rest]: Entry): readonly [FileKind, string, number, number] {
  return rest;
}

function safePath(name: string): string {
  const path = posix.normalize(name).replace(/^\/+/, '');
  if (path === '..' || path.startsWith('../')) throw new Error(`the entry "${name}" points outside it`);
  return path;
}
