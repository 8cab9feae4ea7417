import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commitAll, type FileMap, tempFolder, writeFiles } from '../../testing/folders.js';
import { changedLines } from './changed-lines.js';
import { listCommit, readBlobs } from './command.js';

const { signal } = new AbortController();
const lines = (name: string) => Array.from({ length: 12 }, (_, at) => `${name}(${at + 1});\n`).join('');

async function changed(before: FileMap, after: FileMap, removed: string[] = []) {
  const repository = tempFolder(before);
  const commit = commitAll(repository);
  for (const path of removed) rmSync(join(repository, path));
  const inputs = await listCommit(repository, commitAll(writeFiles(repository, after)), signal);
  const read = (paths: readonly string[]) =>
    readBlobs(
      repository,
      [...inputs].filter(([path]) => paths.includes(path)).map(([path, input]) => ({ ...input, path })),
      signal,
    );
  const all = await changedLines({ inputs, read }, { repository, commit }, (path) => path !== 'bundled.c', signal);
  return Object.fromEntries([...all].map(([path, file]) => [path, file.lines]));
}

test('new and edited lines count, whatever they or their file are called', async () => {
  const edited = lines('a').replace('a(2);\n', '').replace('a(5);', 'diff --git a/1 b/1\n@@ -1 +99 @@');
  const after = { 'a.c': edited, 'é "b".c': 'one\ntwo', 'bundled.c': 'x\n' };
  expect(await changed({ 'a.c': lines('a') }, after)).toEqual({ 'a.c': [4, 5], 'é "b".c': [1, 2] });
});

test('a moved file and other line ends are no change', async () => {
  const after = { 'moved/a.c': lines('a').replace('a(7)', 'z'), 'b.c': lines('b').replaceAll('\n', '\r\n') };
  expect(await changed({ 'a.c': lines('a'), 'b.c': lines('b') }, after, ['a.c'])).toEqual({ 'moved/a.c': [7] });
});
