import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { tempFolder } from '../../testing/folders.js';
import { withFolderLock } from './folder-lock.js';

const { signal } = new AbortController();

test('of many that come at once, no two are ever inside', async () => {
  const folder = tempFolder();
  const inside: number[] = [];
  let now = 0;
  const work = async () => {
    inside.push(++now);
    await sleep(50);
    now--;
  };
  await Promise.allSettled(Array.from({ length: 4 }, () => withFolderLock(folder, signal, work)));
  expect([new Set(inside), readdirSync(folder)]).toEqual([new Set([1]), []]);
});

test.each([
  ['a process that has ended', () => ({ pid: spawnSync('true').pid })],
  ['a machine that has long been silent', () => ({ host: 'elsewhere', beat: 0 })],
  ...(process.platform === 'linux' ? [['a process whose id another has now', () => ({ birth: '1' })] as const] : []),
])('the claim of %s is removed', async (_, change) => {
  const other = tempFolder();
  const own = await withFolderLock(other, signal, async () => readFileSync(join(other, readdirSync(other)[0]), 'utf8'));
  const folder = tempFolder({ '.lock-old.json': JSON.stringify({ ...JSON.parse(own), ...change() }) });
  expect(await withFolderLock(folder, signal, async () => readdirSync(folder))).toHaveLength(1);
});

test('a holder that was taken for dead finds out', async () => {
  const folder = tempFolder();
  const work = async (check: () => void) => {
    rmSync(join(folder, readdirSync(folder)[0]));
    check();
  };
  await expect(withFolderLock(folder, signal, work)).rejects.toThrow('has taken over');
});
