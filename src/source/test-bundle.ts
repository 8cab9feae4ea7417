// A source's 20,000 test files, packed once and kept. The file is a length, that much JSON of stamps, and a tar archive.

import { type FileHandle, open, readdir, rm, stat, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { errnoOf, unlessMissing } from '../core/error.js';
import { writeAtomically } from '../core/files/atomic-file.js';
import { packFiles } from '../engine/archive.js';
import type { Tree } from './tree.js';

/** With more edited files than this, a new bundle pays for itself. */
const MAX_EDITED = 500;
const KEPT_BUNDLES = 12;
const LENGTH_BYTES = 4;

export interface Bundle {
  /** Of the files in it, which the tree all has, though some may have been edited since. */
  readonly stamps: ReadonlyMap<string, string>;
  readonly tar: Readable;
}

const packing = new WeakMap<Tree, Promise<void>>();

/** For each test file, a text that changes when the file does. */
export function testStamps({ stamps, testFiles, revision }: Tree): ReadonlyMap<string, string> {
  const same = revision.checksum?.slice(0, 16) ?? revision.commit ?? '';
  return stamps ?? new Map(testFiles.map((path) => [path, same]));
}

/** Nothing if the tree has no place for one, or the cache cannot be written. */
export async function openBundle(tree: Tree): Promise<Bundle | undefined> {
  const path = tree.bundle;
  if (path === undefined) return undefined;
  try {
    await packing.get(tree);
    const found = await read(path, tree);
    if (found) return found;
    if (!packing.has(tree)) packing.set(tree, write(path, tree));
    await packing.get(tree);
    return await read(path, tree);
  } catch (error) {
    if (errnoOf(error)?.startsWith('E')) return undefined;
    throw error;
  }
}

/** The stamps and the files come from one open file, which another run may replace but never changes. */
async function read(path: string, tree: Tree): Promise<Bundle | undefined> {
  const file = await unlessMissing(open(path));
  const header = file && (await headerOf(file).catch(() => undefined));
  const now = testStamps(tree);
  const fitting = header && [...header.stamps].filter(([name, stamp]) => now.get(name) === stamp).length;
  if (!header || now.size - (fitting ?? 0) > MAX_EDITED || [...header.stamps.keys()].some((name) => !now.has(name)))
    return void (await file?.close());
  await utimes(path, new Date(), new Date()).catch(() => {});
  return file && { stamps: header.stamps, tar: file.createReadStream({ start: header.end, highWaterMark: 1 << 20 }) };
}

async function headerOf(file: FileHandle): Promise<{ stamps: Map<string, string>; end: number } | undefined> {
  const bytesAt = async (position: number, length: number): Promise<Buffer> =>
    (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  const { size } = await file.stat();
  const end = LENGTH_BYTES + (await bytesAt(0, LENGTH_BYTES)).readUInt32BE();
  // tar takes an archive that is cut off between two files for a whole one.
  if (end + 1024 > size || (size - end) % 512 !== 0 || (await bytesAt(size - 1024, 1024)).some(Boolean))
    return undefined;
  return { stamps: new Map(JSON.parse((await bytesAt(LENGTH_BYTES, end - LENGTH_BYTES)).toString())), end };
}

async function write(path: string, tree: Tree): Promise<void> {
  async function* content(): AsyncGenerator<Buffer> {
    const json = Buffer.from(JSON.stringify([...testStamps(tree)]));
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(json.length);
    yield* [length, json];
    yield* packFiles(tree.read(tree.testFiles));
  }
  await writeAtomically(path, content());
  const all = (await readdir(dirname(path))).map(async (name) => {
    const other = join(dirname(path), name);
    return { other, usedAt: (await unlessMissing(stat(other)))?.mtimeMs ?? 0 };
  });
  for (const { other } of (await Promise.all(all)).sort((a, b) => b.usedAt - a.usedAt).slice(KEPT_BUNDLES))
    await rm(other, { force: true });
}
