// The test maps in the cache: one for each kind of cell and source.

import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { keyOf } from '../core/digest.js';
import { unlessMissing } from '../core/error.js';
import { statOrNothing } from '../core/files/disk-files.js';
import { readTestMap, type TestMap, writeTestMap } from './test-map.js';

const FOLDER = 'test-maps';
/** Each takes time to read. */
const COMPARED = 4;

type Identity = Pick<TestMap, 'key' | 'source'>;

function pathOf(home: string, { key, source }: Identity): string {
  return join(home, FOLDER, `${key}-${keyOf(source)}.gz`);
}

/** `home` is the cache, or a folder that `cache save` writes. A map replaces only an older one. */
export async function keepTestMap(home: string, map: TestMap): Promise<void> {
  const present = await readTestMap(pathOf(home, map));
  if (!present || present.madeAt <= map.madeAt) await writeTestMap(pathOf(home, map), map);
}

/** Newest first. With a key, only those of that kind of cell. */
export async function* keptTestMaps(home: string, key = ''): AsyncGenerator<TestMap> {
  const names = (await unlessMissing(readdir(join(home, FOLDER)))) ?? [];
  const paths = names
    .filter((name) => name.startsWith(key) && name.endsWith('.gz'))
    .map((name) => join(home, FOLDER, name));
  const timeOf = (path: string): number => statOrNothing(path)?.mtimeMs ?? 0;
  for (const path of paths.sort((a, b) => timeOf(b) - timeOf(a))) {
    const map = await readTestMap(path);
    if (map) yield map;
  }
}

/**
 * A map of any source will do, since it is held against the files. Of the newest, the best is that which differs
 * least, and knows most of `tests`.
 */
export async function nearestTestMap(
  home: string,
  key: string,
  files: TestMap['files'],
  tests: readonly string[] = Object.keys(files).filter((path) => path.endsWith('.phpt')),
): Promise<TestMap | undefined> {
  let best: { map: TestMap; distance: number } | undefined;
  let seen = 0;
  for await (const map of keptTestMaps(home, key)) {
    const unknown = tests.filter((test) => !map.tests.has(test)).length;
    const distance = changedPaths(map.files, files).length * 100 + unknown;
    if (!best || distance < best.distance) best = { map, distance };
    if (++seen === COMPARED) break;
  }
  return best?.map;
}

export function changedPaths(older: TestMap['files'], newer: TestMap['files']): string[] {
  const gone = Object.keys(older).filter((path) => newer[path] === undefined);
  return [...Object.keys(newer).filter((path) => older[path] !== newer[path]), ...gone].sort();
}
