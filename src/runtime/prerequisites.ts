import { PhpMatrixError } from '../core/error.js';
import type { Engine } from '../engine/engine.js';
import { type Execution, executionOf } from '../engine/probe.js';
import type { Target } from '../matrix/cells.js';
import { DEFAULT_DISTRO } from '../matrix/tables/distros.js';
import type { Toolchains } from '../php/images/toolchains.js';
import type { Platform } from '../platform/platforms.js';
import { BASE_STEP, type Steps } from './steps.js';

/** What a run's sources and builds share. Each part is made when it is first needed. */
export interface Prerequisites {
  /** The id of the base image. */
  readonly debianImage: () => Promise<string>;
  /** Rejects if nothing can be built for this target on this engine. */
  readonly ready: (target: Target) => Promise<void>;
  readonly execution: (platform: Platform) => Promise<Execution>;
}

/** Without `needsBase`, builds may come from elsewhere, and make the base image only if they do not. */
export function prerequisites(
  engine: Engine,
  toolchains: Toolchains,
  targets: readonly Target[],
  steps: Steps,
  signal: AbortSignal,
  needsBase = true,
): Prerequisites {
  const foreign = [...new Set(targets.map(({ platform }) => platform))].filter((one) => one !== engine.info.platform);
  let base: Promise<string> | undefined;
  let executions: Promise<Map<Platform, Execution>> | undefined;
  const debianImage = (): Promise<string> => {
    const progress = (text: string): void => steps.progress(BASE_STEP, { text });
    base ??= steps.follow(BASE_STEP, toolchains.base(progress), () => 'ready');
    return base;
  };
  const execution = async (platform: Platform): Promise<Execution> => {
    if (!foreign.includes(platform)) return 'native';
    executions ??= executionOf(engine, foreign, signal);
    return (await executions).get(platform) ?? 'none';
  };
  const ready = async ({ platform, distro, build }: Target): Promise<void> => {
    if ((await execution(platform)) === 'none') {
      const hint = `Run "phpmatrix doctor --fix --arch ${platform.arch}".`;
      throw new PhpMatrixError('host', `the engine cannot run ${platform.arch} programs`, hint);
    }
    // Any other base is made as a part of its builds.
    if (needsBase && distro === DEFAULT_DISTRO && !build.image) await debianImage();
  };
  return { debianImage, ready, execution };
}
