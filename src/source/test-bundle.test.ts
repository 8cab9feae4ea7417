import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plainFiles, unpackFiles } from '../engine/archive.js';
import { tempFolder } from '../testing/folders.js';
import { openBundle } from './test-bundle.js';

async function contentOf(bundle: string, files: Record<string, string>) {
  const stamps = new Map(Object.entries(files));
  const read = (paths) => plainFiles(paths.map((path) => [path, files[path]]));
  const opened = await openBundle({ bundle, stamps, read, testFiles: [...stamps.keys()], revision: {} });
  if (!opened) return undefined;
  const found = {};
  for await (const { header, content } of unpackFiles(opened.tar)) found[header.name] = content.toString();
  expect(Object.fromEntries(opened.stamps)).toEqual(found);
  return found;
}

test('a bundle outlasts an edit, but not a removed file or damage', async () => {
  const path = join(tempFolder(), 'bundle');
  expect(await contentOf(path, { a: '1', b: '1' })).toEqual({ a: '1', b: '1' });
  expect(await contentOf(path, { a: '2', b: '1', c: '1' })).toEqual({ a: '1', b: '1' });
  expect(await contentOf(path, { a: '2', c: '1' })).toEqual({ a: '2', c: '1' });
  truncateSync(path, statSync(path).size - 2048);
  expect(await contentOf(path, { a: '3', c: '1' })).toEqual({ a: '3', c: '1' });
});

test('a cache that cannot be written gives none', async () => {
  expect(await contentOf(join(tempFolder({ file: '' }), 'file/bundle'), { a: '1' })).toBeUndefined();
});
