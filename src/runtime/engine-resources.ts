import { Registry } from '../cache/registry.js';
import type { Target } from '../matrix/cells.js';
import { Builder } from '../php/build/builder.js';
import { Dependencies } from '../php/composer-install.js';
import { Toolchains } from '../php/images/toolchains.js';
import type { PooledEngine } from './engine-pool.js';
import { type Prerequisites, prerequisites } from './prerequisites.js';
import type { Session } from './session.js';
import type { Steps } from './steps.js';

/** What a runtime has on one engine. */
export interface EngineResources extends PooledEngine, Prerequisites {
  readonly toolchains: Toolchains;
  readonly builder: Builder;
  readonly dependencies: Dependencies;
  readonly registry?: Registry;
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
  return {
    ...pooled,
    ...prerequisites(engine, toolchains, targets, steps, signal, !registry),
    ...{ toolchains, registry, builder: new Builder(context), dependencies: new Dependencies(context, warn) },
  };
}
