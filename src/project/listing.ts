import { type Dirent, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DISK_LIMIT } from '../core/files/disk-files.js';
import { compareText } from '../core/order.js';
import { decodeText } from '../core/text/decode.js';

/** A project's own files, for finding out what it is. Paths are from its root, the shallowest first. */
export interface Listing {
  readonly root: string;
  readonly files: readonly string[];
  /** The text of one of them. A file that is too large to be written by hand has none. */
  readonly textOf: (path: string) => string;
}

const MAX_BYTES = 1_000_000;

export function listProject(root: string, vendor = 'vendor'): Listing {
  const files: string[] = [];
  const folders = [''];
  for (const prefix of folders) {
    if (files.length > DISK_LIMIT.files) break;
    for (const entry of entriesOf(join(root, prefix))) {
      const path = prefix + entry.name;
      if (!entry.isDirectory()) files.push(path);
      else if (!/^(\.|node_modules$)/.test(entry.name) && path !== vendor) folders.push(`${path}/`);
    }
  }
  const texts = new Map<string, string>();
  const textOf = (path: string): string => {
    const text = texts.get(path) ?? readSmall(join(root, path));
    texts.set(path, text);
    return text;
  };
  return { root, files, textOf };
}

export function isBelow(folder: string, path: string): boolean {
  return folder === '.' || path === folder || path.startsWith(`${folder}/`);
}

export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  } catch {
    return [];
  }
}

export function readSmall(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_BYTES ? decodeText(readFileSync(path)) : '';
  } catch {
    return '';
  }
}
