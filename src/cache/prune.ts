import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import type { Engine } from '../engine/engine.js';
import { ROLE } from '../engine/labels.js';

/** Cache folders that can be made again without the network. */
const DERIVED = ['trees', 'snapshots', 'manifests', 'bisect', 'hashes', 'bundles', 'pushed', 'tools', 'installed'];
const COSTLY = ['downloads', 'git', 'dependencies', 'test-maps'];

export interface Pruned {
  readonly images: number;
  readonly containers: number;
  readonly volumes: number;
  /** Images and volumes that were left because something uses them. */
  readonly inUse: number;
  readonly engineBytes: number;
  readonly cacheBytes: number;
  readonly freedBytes: number;
}

/**
 * Removes builds and unpacked sources, and with `all` also toolchains, compiler caches and downloads.
 * Run folders are never touched. Without an engine, only this machine's cache is pruned.
 */
export async function prune(engine: Engine | undefined, settings: Settings, all: boolean): Promise<Pruned> {
  const fromEngine = engine
    ? await pruneEngine(engine, all)
    : { images: 0, containers: 0, volumes: 0, inUse: 0, engineBytes: 0 };
  let cacheBytes = 0;
  for (const name of all ? [...DERIVED, ...COSTLY] : DERIVED) {
    const folder = join(settings.cacheDir, name);
    for (const path of (await unlessMissing(readdir(folder, { recursive: true }))) ?? []) {
      const stats = await unlessMissing(lstat(join(folder, path)));
      if (stats?.isFile()) cacheBytes += stats.size;
    }
    await rm(folder, { recursive: true, force: true });
  }
  return { ...fromEngine, cacheBytes, freedBytes: fromEngine.engineBytes + cacheBytes };
}

async function pruneEngine({ inventory }: Engine, all: boolean): Promise<Omit<Pruned, 'cacheBytes' | 'freedBytes'>> {
  const before = await inventory.diskUsage();
  const containers = await inventory.removeStoppedContainers();
  const images = await inventory.removeImages(all ? {} : { [ROLE]: 'build' });
  const volumes = all ? await inventory.removeVolumes() : { removed: 0, kept: 0 };
  return {
    images: images.removed,
    containers: containers.removed,
    volumes: volumes.removed,
    inUse: images.kept + volumes.kept,
    engineBytes: Math.max(0, before - (await inventory.diskUsage())),
  };
}
