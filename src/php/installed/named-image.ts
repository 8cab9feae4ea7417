// Gets the image that the user names, for one platform, and leaves the engine's own tags as they were.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import { withFolderLock } from '../../core/files/folder-lock.js';
import { packageFile } from '../../core/files/package-files.js';
import { partsOfImage } from '../../core/text/image-name.js';
import { ImageFailed } from '../../engine/images.js';
import type { Platform } from '../../platform/platforms.js';
import { findPlatform } from '../../platform/platforms.js';
import type { ProviderContext } from '../provider.js';

const RECHECK_MS = 20 * 60 * 60 * 1000;
const NO_PLATFORM =
  /no matching manifest|no match for platform|does not match the specified platform|no image found in (manifest list|image index)|does not provide/i;

export interface NamedImage {
  /** Ours: the named one with our user added. */
  readonly image: string;
  /** In its registry. An image that was never in one has its id here. */
  readonly digest: string;
}

type Lookup = NamedImage & { readonly checkedAt: number };

/** As for "docker run", the engine's own copy comes first. `pin` is the digest that it must have. */
export async function imageFor(
  name: string,
  platform: Platform,
  context: ProviderContext,
  pin?: string,
): Promise<NamedImage> {
  const { engine, settings, signal, refresh, warn } = context;
  const pathFor = (digest = 'newest'): string =>
    join(
      settings.cacheDir,
      'installed',
      `${keyOf([engine.info.address, engine.namespace, name, platform.arch, digest])}.json`,
    );
  const recall = async (digest?: string): Promise<Lookup | undefined> => {
    const known = await readCachedJson<Lookup>(pathFor(digest));
    return known && (await engine.images.find(known.image)) ? known : undefined;
  };
  const remember = async (found: NamedImage, isNewest: boolean): Promise<NamedImage> => {
    const text = JSON.stringify({ ...found, checkedAt: Date.now() });
    for (const path of [pathFor(found.digest), ...(isNewest ? [pathFor()] : [])]) await writeAtomically(path, text);
    return found;
  };
  const pinned = pin && (await recall(pin));
  if (pinned) return pinned;

  // A pull moves the tag for a moment, so only one at a time may look at it.
  return withFolderLock(
    join(settings.cacheDir, 'installed'),
    signal,
    async () => {
      const local = await engine.images.find(name);
      const fits = local !== undefined && findPlatform(local.architecture ?? '') === platform;
      const own = local && { id: local.id, digest: local.digest ?? local.id };
      const useLocal = async (): Promise<NamedImage> =>
        remember(await withOurUser(name, own as Found, platform, context), false);
      if (fits && (pin ? own?.digest === pin : !refresh || !local.digest)) return useLocal();
      if (local && !local.digest && !fits)
        throw lacksPlatform(name, platform, `the engine's copy is for ${local.architecture}`);
      const known = pin ? undefined : await recall();
      if (known && !refresh && Date.now() - known.checkedAt < RECHECK_MS) return known;

      try {
        const newest = await remember(await pull(name, platform, context), true);
        if (!pin || newest.digest === pin) return newest;
        return await remember(await pull(`${partsOfImage(name).repository}@${pin}`, platform, context), false);
      } catch (error) {
        signal.throwIfAborted();
        if (pin || !(known || fits)) throw error;
        warn(`${messageOf(error)}\nUsing the copy that the engine has, which may not be the newest.`);
        return known ?? useLocal();
      }
    },
    { role: name, excludes: [name], wait: true },
  );
}

interface Found {
  readonly id: string;
  readonly digest: string;
}

async function pull(name: string, platform: Platform, context: ProviderContext): Promise<NamedImage> {
  const {
    engine: { images },
    signal,
    progress,
  } = context;
  const before = await images.find(name);
  progress(`pulling ${name}`);
  const pulled = await images.pull(name, signal, platform.docker).catch((error: unknown) => {
    signal.throwIfAborted();
    const said = error instanceof ImageFailed ? error.output : messageOf(error);
    if (NO_PLATFORM.test(said)) throw lacksPlatform(name, platform, 'its registry has none');
    const hint =
      'Check its name. If its registry needs a login, run "docker login" first. apt:8.4 needs only a Debian mirror.';
    throw new PhpMatrixError('source', `cannot pull ${name}: ${said}`, hint);
  });
  try {
    // An engine that keeps all platforms under one id names its own here, and the binary is asked later.
    if (findPlatform(pulled.architecture ?? '') !== platform && pulled.id !== pulled.digest)
      throw lacksPlatform(name, platform, `it is for ${pulled.architecture}`);
    return await withOurUser(name, { id: pulled.id, digest: pulled.digest ?? pulled.id }, platform, context);
  } finally {
    const { repository, tag = 'latest', digest } = partsOfImage(name);
    if (!before) await images.untag(name).catch(() => {});
    else if (!digest) await images.tag(before.id, `${repository}:${tag}`);
  }
}

async function withOurUser(
  name: string,
  { id, digest }: Found,
  platform: Platform,
  { toolchains, progress, signal }: ProviderContext,
): Promise<NamedImage> {
  const hint = 'An image needs a shell and the usual small programs, such as tar. BusyBox has them all.';
  const layer = {
    parent: id,
    platform: platform.docker,
    // A tmpfs takes the mode of the folder that it hides, so the image's own /tmp must be open to all first.
    command: [
      'sh',
      '-c',
      `mkdir -p /tmp && chmod 1777 /tmp\n${await readFile(packageFile('images/system/add-user.sh'))}`,
    ],
    folders: [],
    what: `a user in ${name}`,
    hint,
  };
  const image = await toolchains.layers.add(layer, progress).catch((error: unknown) => {
    signal.throwIfAborted();
    if (error instanceof PhpMatrixError && error.code !== 'engine') throw error;
    throw new PhpMatrixError('source', `cannot start a shell in ${name}: ${messageOf(error)}`, hint);
  });
  return { image, digest };
}

export function lacksPlatform(name: string, { arch }: Platform, detail: string): PhpMatrixError {
  const hint = `Exclude that architecture, or name an image that has it. Debian's packages, such as apt:8.2, serve most.`;
  return new PhpMatrixError('source', `the image ${name} has no ${arch} variant: ${detail}`, hint);
}
