import { Readable } from 'node:stream';
import { keyOf } from '../../core/digest.js';
import { describeError, messageOf, PhpMatrixError } from '../../core/error.js';
import { DEBIAN_RELEASE, type Settings } from '../../core/settings.js';
import type { Engine } from '../../engine/engine.js';
import { type Image, ImageFailed } from '../../engine/images.js';
import { hostMirror } from '../../host/apt.js';
import { bootstrapDebian } from '../../host/bootstrap.js';

// The images that are not built from a Dockerfile of ours.

export interface ImageContext {
  readonly engine: Engine;
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly progress: (text: string) => void;
}

/** An image that the user names: the engine's copy, or else the registry's. */
export async function namedImage(name: string, { engine: { images }, signal, progress }: ImageContext): Promise<Image> {
  const found = await images.find(name);
  if (found) return found;
  progress(`pulling ${name}`);
  try {
    return await images.pull(name, signal);
  } catch (error) {
    signal.throwIfAborted();
    const message = `cannot pull ${name}: ${error instanceof ImageFailed ? error.output : messageOf(error)}`;
    throw new PhpMatrixError(
      'build',
      message,
      'Check its name. If its registry needs a login, run "docker login" first.',
    );
  }
}

/** Plain Debian: pulled on a user's engine, bootstrapped on the private one or when no registry answers. */
export async function debianImage(release: string, context: ImageContext): Promise<Image> {
  const { engine, settings, signal, progress } = context;
  const { images, info } = engine;
  const mirror = settings.mirror ?? (await hostMirror());
  const ownName = images.nameFor('debian', `${release}-${keyOf(mirror ?? '').slice(0, 8)}`);
  const bootstrap = (): Promise<Image> => {
    progress(`bootstrapping Debian ${release}`);
    const tar = Readable.from(bootstrapDebian(info.platform, mirror, signal, release), { objectMode: false });
    return images.import(ownName, 'base', tar, signal);
  };
  const method = settings.base ?? (info.isPrivate ? 'bootstrap' : undefined);
  const existing = method !== 'pull' && (await images.find(ownName));
  if (existing) return existing;
  if (method === 'bootstrap') return bootstrap();

  try {
    return await namedImage(release === DEBIAN_RELEASE ? settings.baseImage : `debian:${release}-slim`, context);
  } catch (pullError) {
    signal.throwIfAborted();
    const refused = messageOf(pullError);
    if (method === 'pull')
      throw new PhpMatrixError('build', refused, 'Set PHPMATRIX_BASE=bootstrap to make it from an apt mirror.');
    return bootstrap().catch((error: unknown) => {
      throw new PhpMatrixError('build', `${refused}\nnor bootstrap it: ${describeError(error)}`);
    });
  }
}
