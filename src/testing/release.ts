// What the release with format 1, commit 49206fa, wrote and printed.

import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tempFolder } from './folders.js';

const FOLDER = fileURLToPath(new URL('../../e2e/fixtures/stored/release-1', import.meta.url));

export function copyOfRelease(): string {
  const cwd = tempFolder();
  cpSync(FOLDER, cwd, { recursive: true, verbatimSymlinks: true });
  return cwd;
}

/** One of its files, as if it had been written in `cwd`. */
export function released(name: string, cwd = '/srv/demo'): string {
  return readFileSync(`${FOLDER}/${name}`, 'utf8').replaceAll('/srv/demo', cwd);
}

/** The path and type of every value in some JSON, such as `cells[].id: string`. */
export function fieldsOf(data: unknown, path = ''): string[] {
  if (Array.isArray(data)) return [...new Set(data.flatMap((item) => fieldsOf(item, `${path}[]`)))];
  if (typeof data !== 'object' || data === null) return [`${path}: ${typeof data}`];
  return Object.entries(data).flatMap(([key, value]) => fieldsOf(value, `${path}.${key}`));
}
