// Carries builds from one engine to another through a folder, such as a CI system's cache.

import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { keyOf } from '../core/digest.js';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { createAtomically, readCachedJson, writeAtomically } from '../core/files/atomic-file.js';
import type { Container } from '../engine/container.js';
import type { Engine } from '../engine/engine.js';
import { COMPILER_CACHE_DIR } from '../engine/layout.js';
import type { RunRecord } from '../results/schemas/run-record.js';

const INDEX = 'builds.json';
const IMAGES = 'images.tar';
const SAVED = z.object({
  key: z.string(),
  /** The builds first, and then what they stand on. */
  images: z.array(z.string()),
  volumes: z.array(z.string().regex(/^[\w.-]+$/)),
});

export type SavedBuilds = z.infer<typeof SAVED>;

/** Writes a run's PHP builds, their toolchains and the compiler caches, unless the folder has those builds already. */
export async function saveBuilds(
  engine: Engine,
  { cells }: RunRecord,
  folder: string,
  signal: AbortSignal,
): Promise<SavedBuilds & { readonly changed: boolean }> {
  // An extension changes with every commit, and builds in seconds.
  const builds = cells.flatMap(({ compile }) => compile?.parts?.[0]?.image ?? compile?.image ?? []);
  const images = await engine.images.withAncestors([...new Set(builds)].sort());
  const [image] = images;
  if (!image) throw new PhpMatrixError('build', 'the engine has no build of this run', 'Save right after a run.');
  const key = keyOf(images);
  const earlier = await readIndex(folder);
  if (earlier?.key === key) return { ...earlier, changed: false };

  const write = (name: string, data: AsyncIterable<Buffer | string>): Promise<void> =>
    createAtomically(join(folder, name), (temporary) => pipeline(data, createWriteStream(temporary), { signal }));
  await write(IMAGES, await engine.images.save(images));
  const volumes = (await engine.inventory.volumes()).filter((name) => name.startsWith('ccache-'));
  const pack = ['tar', '-c', '-f', '-', '-C', COMPILER_CACHE_DIR, '.'];
  for (const volume of volumes)
    await withVolume(engine, image, volume, signal, (container) => write(`${volume}.tar`, container.stdout(pack)));
  await writeAtomically(join(folder, INDEX), JSON.stringify({ key, images, volumes }));
  return { key, images, volumes, changed: true };
}

/** Gives `undefined` where nothing was saved, as before a CI system's first job. */
export async function loadBuilds(
  engine: Engine,
  folder: string,
  signal: AbortSignal,
): Promise<SavedBuilds | undefined> {
  const saved = await readIndex(folder);
  const image = saved?.images[0];
  if (!image) return undefined;
  try {
    await engine.images.load(image, createReadStream(join(folder, IMAGES)), signal);
    for (const volume of saved.volumes) {
      await withVolume(engine, image, volume, signal, (container) =>
        container.unpack(COMPILER_CACHE_DIR, createReadStream(join(folder, `${volume}.tar`))),
      );
    }
  } catch (error) {
    signal.throwIfAborted();
    const hint = 'Remove that folder. The next run builds what it lacks.';
    throw new PhpMatrixError('engine', `cannot load the builds in ${folder}: ${messageOf(error)}`, hint);
  }
  return saved;
}

async function readIndex(folder: string): Promise<SavedBuilds | undefined> {
  return SAVED.safeParse(await readCachedJson(join(folder, INDEX))).data;
}

async function withVolume(
  engine: Engine,
  image: string,
  volume: string,
  signal: AbortSignal,
  work: (container: Container) => Promise<void>,
): Promise<void> {
  const volumes = { [COMPILER_CACHE_DIR]: await engine.ensureVolume(volume) };
  return engine.withContainer({ image, volumes }, signal, work);
}
