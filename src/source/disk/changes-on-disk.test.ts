import { renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { commitAll, tempFolder, writeFiles } from '../../testing/folders.js';
import { DiskWatcher } from './changes-on-disk.js';
import { readSnapshot, takeSnapshots } from './snapshots.js';
import { stampsOf } from './worktree-files.js';

test('a save, a replacement, a new folder and a removal are changes, and litter is none', async () => {
  const root = tempFolder({ 'a/b.c': '1', '.gitignore': '*.log' });
  commitAll(root);
  const stop = new AbortController();
  const watcher = new DiskWatcher(stop.signal);
  onTestFinished(() => watcher.close());
  await watcher.follow([root]);
  for (const change of [
    () => writeFiles(root, { 'a/b.c': '2' }),
    () => renameSync(join(writeFiles(root, { 'a/b.c~': '3' }), 'a/b.c~'), join(root, 'a/b.c')),
    () => writeFiles(root, { 'new/deep/c.phpt': '1' }),
    () => writeFiles(root, { 'new/deep/c.phpt': '2' }),
    () => rmSync(join(root, 'new'), { recursive: true }),
  ]) {
    change();
    await watcher.changed();
  }
  writeFiles(root, { 'a/.b.c.swp': '', 'a/make.log': '', '.phpmatrix/runs/1/run.json': '' });
  const waiting = watcher.changed();
  expect(await Promise.race([waiting, sleep(400, 'quiet')])).toBe('quiet');
  stop.abort();
  await expect(waiting).rejects.toThrow();
});

test('a file is read again when its stamp changes or its copy is lost, and otherwise not', async () => {
  const [root, cache] = [tempFolder({ 'a.c': 'one' }), tempFolder()];
  const settled = () =>
    new Map([...stampsOf(root, ['a.c'])].map(([path, stamp]) => [path, { ...stamp, settled: true }]));
  const read = async (stamps) => readSnapshot((await takeSnapshots(root, stamps, cache)).get('a.c'), cache).toString();
  const [before, { atime, mtime }] = [settled(), statSync(join(root, 'a.c'))];
  expect(await read(before)).toBe('one');
  await sleep(20);
  utimesSync(join(writeFiles(root, { 'a.c': 'two' }), 'a.c'), atime, mtime);
  expect([await read(before), await read(settled())]).toEqual(['one', 'two']);
  rmSync(join(cache, 'snapshots'), { recursive: true });
  expect(await read(settled())).toBe('two');
});
