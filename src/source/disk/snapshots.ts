import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blobId, keyOf } from '../../core/digest.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { FileKind } from '../../engine/archive.js';
import type { Input } from '../tree.js';
import { readFiles, type Stamp } from './worktree-files.js';

type Known = readonly [path: string, stamp: string, kind: FileKind, id: string];

/**
 * Hashes a folder's files and copies them to the cache, so an edit during the run cannot end up in an image under the
 * wrong key. A file whose stamp is that of last time is not read again.
 */
export async function takeSnapshots(
  root: string,
  files: ReadonlyMap<string, Stamp>,
  cacheDir: string,
): Promise<Map<string, Input>> {
  const folder = join(cacheDir, 'snapshots');
  const indexPath = join(cacheDir, 'hashes', `${keyOf(root)}.json`);
  mkdirSync(folder, { recursive: true });
  const stored = new Set(readdirSync(folder));
  const index = await readCachedJson<Known[]>(indexPath);
  const known = new Map((Array.isArray(index) ? index : []).map((entry) => [entry[0], entry]));
  const inputs = new Map<string, Input>();
  const lasting: Known[] = [];
  let isNews = false;
  for (const [path, { text, settled }] of files) {
    let entry = known.get(path);
    if (entry?.[1] !== text || !stored.has(entry[3])) {
      const [file] = readFiles(root, [path]);
      if (!file) continue;
      const content = asCommitted(file.content);
      entry = [path, text, file.kind, blobId(content)];
      keep(join(folder, entry[3]), content);
      isNews = true;
    }
    inputs.set(path, { kind: entry[2], id: entry[3] });
    if (settled) lasting.push(entry);
  }
  if (isNews) await writeAtomically(indexPath, JSON.stringify(lasting));
  return inputs;
}

export function readSnapshot({ id }: Input, cacheDir: string): Buffer {
  return readFileSync(join(cacheDir, 'snapshots', id));
}

/** Undoes git's expansion of `$Id$`, which php-src turns on, so that a clean checkout shares its commit's build. */
export function asCommitted(content: Buffer): Buffer {
  if (!content.includes('$Id: ')) return content;
  return Buffer.from(content.toString('latin1').replace(/\$Id: [0-9a-f]{40} \$/g, '$$Id$$'), 'latin1');
}

function keep(path: string, content: Buffer): void {
  if (statSync(path, { throwIfNoEntry: false })?.size === content.length) return;
  const temporary = `${path}.${randomBytes(4).toString('hex')}.part`;
  writeFileSync(temporary, content);
  renameSync(temporary, path);
}
