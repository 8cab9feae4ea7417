import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadBuilds, type SavedBuilds, saveBuilds } from '../../cache/saved-builds.js';
import { EXIT } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import { Engine } from '../../engine/engine.js';
import { keepTestMap, keptTestMaps } from '../../impact/kept-maps.js';
import type { TestMap } from '../../impact/test-map.js';
import { printable } from '../../report/text.js';
import { readRun } from '../../store/read/run-reader.js';
import { testMapsOf } from '../../store/read/test-maps.js';
import { type Context, present } from '../io.js';

interface CacheFlags {
  readonly json?: boolean;
}

export async function save(
  folder: string,
  run: string | undefined,
  flags: CacheFlags,
  context: Context,
): Promise<number> {
  const { cwd, settings, signal } = context;
  const stored = await readRun(run, cwd, settings);
  const testMaps = await keepAll(resolve(cwd, folder), testMapsOf(stored));
  const saved = await saveBuilds(await Engine.connect(settings), stored.record, resolve(cwd, folder), signal);
  const text = saved.changed ? `Saved ${contentOf(saved)} in ${folder}.` : `${folder} has these builds already.`;
  await present(context, flags, () => `${printable(text)}${recordsLine(testMaps)}\n`, { ...saved, testMaps });
  return EXIT.passed;
}

export async function load(folder: string, flags: CacheFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const isRun = existsSync(resolve(cwd, folder, 'run.json'));
  const maps = isRun ? testMapsOf(await readRun(folder, cwd, settings)) : keptTestMaps(resolve(cwd, folder));
  const testMaps = await keepAll(settings.cacheDir, maps);
  const saved = isRun ? undefined : await loadBuilds(await Engine.connect(settings), resolve(cwd, folder), signal);
  const text = saved ? `Loaded ${contentOf(saved)}.` : `${folder} has no builds to load.`;
  await present(context, flags, () => `${printable(text)}${recordsLine(testMaps)}\n`, {
    ...(saved ?? { images: [], volumes: [] }),
    testMaps,
  });
  return EXIT.passed;
}

function contentOf({ images, volumes }: SavedBuilds): string {
  return `${count(images.length, 'image')} and ${count(volumes.length, 'compiler cache')}`;
}

async function keepAll(home: string, maps: AsyncIterable<TestMap>): Promise<number> {
  let kept = 0;
  for await (const map of maps) kept += await keepTestMap(home, map).then(() => 1);
  return kept;
}

function recordsLine(cells: number): string {
  return cells > 0 ? `\nCopied the --per-test record of ${count(cells, 'cell')}.` : '';
}
