import { resolve } from 'node:path';
import { loadBuilds, type SavedBuilds, saveBuilds } from '../../cache/saved-builds.js';
import { EXIT } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import { Engine } from '../../engine/engine.js';
import { printable } from '../../report/text.js';
import { readRun } from '../../store/read/run-reader.js';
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
  const { record } = await readRun(run, cwd, settings);
  const saved = await saveBuilds(await Engine.connect(settings), record, resolve(cwd, folder), signal);
  const text = saved.changed ? `Saved ${contentOf(saved)} in ${folder}.` : `${folder} has these builds already.`;
  await present(context, flags, () => `${printable(text)}\n`, saved);
  return EXIT.passed;
}

export async function load(folder: string, flags: CacheFlags, context: Context): Promise<number> {
  const { cwd, settings, signal } = context;
  const saved = await loadBuilds(await Engine.connect(settings), resolve(cwd, folder), signal);
  const text = saved ? `Loaded ${contentOf(saved)}.` : `${folder} has no builds to load.`;
  await present(context, flags, () => `${printable(text)}\n`, saved ?? { images: [], volumes: [] });
  return EXIT.passed;
}

function contentOf({ images, volumes }: SavedBuilds): string {
  return `${count(images.length, 'image')} and ${count(volumes.length, 'compiler cache')}`;
}
