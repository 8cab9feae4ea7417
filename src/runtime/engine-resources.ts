import { recalledExecutions } from '../cache/native-platforms.js';
import { Registry } from '../cache/registry.js';
import { oncePerKey } from '../core/async/once.js';
import { PhpMatrixError } from '../core/error.js';
import type { Execution } from '../engine/probe.js';
import { noSockets } from '../host/remedies.js';
import { requireAsanStart } from '../host/trials.js';
import type { Target } from '../matrix/cells.js';
import { DEFAULT_DISTRO } from '../matrix/tables/distros.js';
import { Builder } from '../php/build/builder.js';
import { Dependencies } from '../php/composer-install.js';
import { Toolchains } from '../php/images/toolchains.js';
import type { Platform } from '../platform/platforms.js';
import type { PooledEngine } from './engine-pool.js';
import type { Session } from './session.js';
import type { Steps } from './steps.js';
import { BASE_STEP } from './steps.js';

/** What all the work on one engine shares. Each image and probe is made when it is first needed. */
export interface EngineResources extends PooledEngine {
  readonly toolchains: Toolchains;
  readonly builder: Builder;
  readonly dependencies: Dependencies;
  readonly registry?: Registry;
  /** The id of the base image. */
  readonly debianImage: () => Promise<string>;
  /** Rejects if nothing can be built for this target on this engine. */
  readonly ready: (target: Target) => Promise<void>;
  readonly execution: (platform: Platform) => Promise<Execution>;
}

/** `targets` are those that are built there. */
export function resourcesOn(
  pooled: PooledEngine,
  session: Session,
  targets: readonly Target[],
  steps: Steps,
): EngineResources {
  const { engine, cores } = pooled;
  const { matrix, settings, signal, warn } = session;
  const { cacheDir } = settings;
  const toolchains = new Toolchains(engine, settings, signal);
  const registry = matrix.cache && new Registry(matrix.cache, { engine, cacheDir, signal, warn });
  const context = { engine, toolchains, cores, cacheDir, signal, registry };
  const foreign = [...new Set(targets.map(({ platform }) => platform))].filter((one) => one !== engine.info.platform);
  const asanStart = oncePerKey<void>();
  let base: Promise<string> | undefined;
  let executions: Promise<Map<Platform, Execution>> | undefined;
  const debianImage = (): Promise<string> => {
    const progress = (text: string): void => steps.progress(BASE_STEP, { text });
    base ??= steps.follow(BASE_STEP, toolchains.base(progress), () => 'ready');
    return base;
  };
  const execution = async (platform: Platform): Promise<Execution> => {
    if (!foreign.includes(platform)) return 'native';
    executions ??= recalledExecutions(engine, foreign, cacheDir, signal);
    return (await executions).get(platform) ?? 'none';
  };
  const ready = async ({ platform, distro, build, source }: Target): Promise<void> => {
    if ((await execution(platform)) === 'none') {
      const hint = `Run "phpmatrix doctor --fix --arch ${platform.arch}".`;
      throw new PhpMatrixError('host', `the engine cannot run ${platform.arch} programs`, hint);
    }
    if ((await execution(platform)) === 'no-sockets') throw noSockets(platform);
    if (build.kinds.includes('asan') && !registry && !build.image)
      await asanStart(distro, async () =>
        requireAsanStart(engine, await toolchains.base(undefined, { distro }), signal),
      );
    // Any other base is made as a part of its builds, and so is this one if they may come from a registry.
    if (!registry && source.kind !== 'installed' && distro === DEFAULT_DISTRO && !build.image) await debianImage();
  };
  return {
    ...{ ...pooled, toolchains, registry, debianImage, ready, execution },
    ...{ builder: new Builder(context), dependencies: new Dependencies(context, warn) },
  };
}
