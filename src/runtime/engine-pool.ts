import { oncePerKey } from '../core/async/once.js';
import { Slots } from '../core/async/slots.js';
import { asError, PhpMatrixError } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import { namedEndpoint } from '../engine/connection/endpoint.js';
import { Engine, NoEngineError } from '../engine/engine.js';
import type { EngineChoice } from '../matrix/definition/scale-schema.js';
import type { Platform } from '../platform/platforms.js';

/** What a compiler or a test may be expected to take. */
const MEMORY_PER_JOB = 500_000_000;
/** A test container holds a copy of the tree in memory, and its tests need room beside it. */
const MEMORY_PER_CONTAINER = 1_500_000_000;

/** An engine, with the budget that all our containers on it share. */
export interface PooledEngine {
  readonly engine: Engine;
  readonly cores: Slots;
  /** Test containers. A few more than can run may be made ready. */
  readonly containers: Slots;
}

/** The engines of a matrix. One that does not answer is an error only for those who ask for it. */
export class EnginePool {
  /** The usual engine, or else the first that answers. */
  readonly main: PooledEngine;
  readonly #usual: PooledEngine | Error;
  readonly #named: ReadonlyMap<string, PooledEngine | Error>;

  private constructor(
    main: PooledEngine,
    usual: PooledEngine | Error,
    named: ReadonlyMap<string, PooledEngine | Error>,
  ) {
    this.main = main;
    this.#usual = usual;
    this.#named = named;
  }

  /** Throws if none answers. `jobs` is for each engine. */
  static async connect(
    choices: Readonly<Record<string, EngineChoice>>,
    settings: Settings,
    jobs?: number,
  ): Promise<EnginePool> {
    const once = oncePerKey<PooledEngine>();
    const pooled = (engine: Engine): Promise<PooledEngine> =>
      once(engine.info.address, async () => withBudget(engine, jobs));
    const connecting = Object.entries(choices).map(
      async ([arch, choice]) => [arch, await connectNamed(arch, choice, settings).then(pooled, asError)] as const,
    );
    const [usual, ...named] = await Promise.all([Engine.connect(settings).then(pooled, asError), ...connecting]);
    const main = [usual, ...named.map(([, one]) => one)].find((one): one is PooledEngine => !(one instanceof Error));
    if (!main) throw named[0]?.[1] ?? usual;
    return new EnginePool(main, usual, new Map(named));
  }

  engineFor({ arch }: Platform): PooledEngine {
    const pooled = this.#named.get(arch) ?? this.#usual;
    if (pooled instanceof Error) throw pooled;
    return pooled;
  }

  serves(pooled: PooledEngine, { arch }: Platform): boolean {
    return (this.#named.get(arch) ?? this.#usual) === pooled;
  }

  get engines(): Engine[] {
    const all = new Set([this.#usual, ...this.#named.values()]);
    return [...all].flatMap((one) => (one instanceof Error ? [] : one.engine));
  }

  /** The usual engine's own platform, and by architecture those of the others, as far as they answer. */
  get platforms(): { own?: Platform; ownOf: Record<string, Platform> } {
    const named = [...this.#named].flatMap(([arch, one]) =>
      one instanceof Error ? [] : [[arch, one.engine.info.platform]],
    );
    return {
      own: this.#usual instanceof Error ? undefined : this.#usual.engine.info.platform,
      ownOf: Object.fromEntries(named),
    };
  }
}

export async function connectNamed(arch: string, choice: EngineChoice, settings: Settings): Promise<Engine> {
  const endpoint = namedEndpoint(choice, `engines.${arch}`);
  return Engine.connect(settings, [endpoint]).catch((error: unknown) => {
    if (!(error instanceof NoEngineError)) throw error;
    const message = `the engine for ${arch} at ${endpoint.address} does not answer: ${error.refusals[0]?.reason}`;
    throw new PhpMatrixError('engine', message, 'Start it, or change "engines" in the matrix file.');
  });
}

function withBudget(engine: Engine, jobs: number | undefined): PooledEngine {
  const { cpus, memory } = engine.info;
  const fitting = (most: number, each: number): number => Math.max(1, Math.min(most, Math.floor(memory / each)));
  const cores = jobs ?? fitting(cpus, MEMORY_PER_JOB);
  const containers = fitting(Math.min(cores + 1, Math.max(4, Math.ceil(cores / 4))), MEMORY_PER_CONTAINER);
  return { engine, cores: new Slots(cores), containers: new Slots(containers) };
}
