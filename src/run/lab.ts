import { Builder, type BuiltImage } from '../build/builder.js';
import type { BuildObserver } from '../build/compile.js';
import { Toolchains } from '../build/toolchains.js';
import { oncePerKey } from '../core/once.js';
import { count, duration } from '../core/quantity.js';
import { Slots } from '../core/slots.js';
import type { Cell, Target } from '../matrix/cells.js';
import type { AptContext } from '../source/debian.js';
import type { Source } from '../source/fetch.js';
import { prepareWorkspace, testContainer, type Workspace } from '../suite/workspace.js';
import type { Step } from './events.js';
import { fetchSources, type Prepared } from './preparation.js';
import { type Prerequisites, prerequisites } from './prerequisites.js';
import type { Session } from './session.js';
import { buildStep, Steps } from './steps.js';

export type TimedBuild = BuiltImage & { readonly ms: number };

/** A cell whose PHP has been built, and the tests to put in it. */
export interface BuiltCell extends Prepared {
  readonly cell: Cell;
  readonly image: string;
}

export interface LabPlan {
  readonly steps: readonly Step[];
  /** The run's folder, if there is one. */
  readonly folder?: string;
  /** A limit on each test container's memory, in bytes, below the usual one. */
  readonly memory?: number;
}

/** Fetches sources, builds them and lends out containers, for every command that works in cells. */
export class Lab {
  readonly session: Session;
  readonly steps: Steps;
  readonly #memory: number | undefined;
  readonly #builder: Builder;
  readonly #prerequisites: Prerequisites;
  /** Each test container holds a copy of the tree in memory, so only a few may wait for cores at once. */
  readonly #containers: Slots;
  readonly #once = oncePerKey<TimedBuild>();

  private constructor(session: Session, { steps, folder = '', memory }: LabPlan) {
    const { engine, settings, cores, emit, signal } = session;
    const toolchains = new Toolchains(engine, settings, signal);
    this.session = session;
    this.steps = new Steps(steps, folder, emit, signal);
    this.#memory = memory;
    this.#builder = new Builder({ engine, toolchains, cores, cacheDir: settings.cacheDir, signal });
    this.#prerequisites = prerequisites(engine, toolchains, this.#targets, this.steps, signal);
    this.#containers = new Slots(Math.min(4, cores.size + 1));
  }

  /** Announces the plan's steps, and ends those that `work` leaves open. */
  static async use<T>(session: Session, plan: LabPlan, work: (lab: Lab) => Promise<T>): Promise<T> {
    const lab = new Lab(session, plan);
    try {
      return await work(lab);
    } finally {
      lab.steps.finishRest();
    }
  }

  get fetchContext(): Omit<AptContext, 'progress'> {
    const { engine, settings, signal, warn } = this.session;
    return { engine, settings, signal, warn, debianImage: this.#prerequisites.debianImage };
  }

  /** The source of every cell, by its label. */
  fetch(): Promise<Map<string, Source | Error>> {
    return fetchSources(this.#targets, this.steps, this.fetchContext);
  }

  /** Builds a target as a step of its own, once however many cells ask. */
  build(target: Target, source: Source, log: BuildObserver['log'] = () => {}): Promise<TimedBuild> {
    const step = buildStep(target);
    const progress: BuildObserver['progress'] = (text, done, total) => this.steps.progress(step, { text, done, total });
    return this.#once(target.id, () =>
      this.steps.follow(step, this.compile(target, source, { log, progress }), ({ how, compiled, ms }) =>
        how === 'cached' ? 'up to date' : `compiled ${count(compiled, 'file')} in ${duration(ms)}`,
      ),
    );
  }

  async compile(target: Target, source: Source, observer: BuildObserver): Promise<TimedBuild> {
    await this.#prerequisites.ready(target);
    const started = Date.now();
    const built = await this.#builder.build(target, source, observer);
    return { ...built, ms: Date.now() - started };
  }

  /** Lends `work` a fresh container of the cell, which is removed afterwards. */
  withWorkspace<T>(built: BuiltCell, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const { engine, signal } = this.session;
    return this.#containers.use(1, signal, () =>
      engine.withContainer(testContainer(built.image, engine.info, this.#memory), signal, async (container) =>
        work(await prepareWorkspace(container, built.cell, built.source.tree, built.selection)),
      ),
    );
  }

  get #targets(): Target[] {
    return this.session.cells.map(({ target }) => target);
  }
}
