import { Builder, type BuiltImage } from '../build/builder.js';
import type { BuildObserver } from '../build/compile.js';
import { Dependencies } from '../build/dependencies.js';
import { Toolchains } from '../build/toolchains.js';
import { type CompilerWarning, warningsIn } from '../build/warnings.js';
import { allEnded } from '../core/all-ended.js';
import { PhpMatrixError } from '../core/error.js';
import { oncePerKey } from '../core/once.js';
import { count, duration } from '../core/quantity.js';
import { Slots } from '../core/slots.js';
import type { Cell, Target } from '../matrix/cells.js';
import type { AptContext } from '../source/debian.js';
import type { Source } from '../source/fetch.js';
import { slownessOf } from '../suite/instruments.js';
import { routeMulticast } from '../suite/multicast.js';
import type { Selection } from '../suite/selection.js';
import { withServices } from '../suite/services.js';
import { prepareWorkspace, testContainer, type Workspace } from '../suite/workspace.js';
import type { Step } from './events.js';
import { exclusionOf, fetchSources, type Prepared } from './preparation.js';
import { type Prerequisites, prerequisites } from './prerequisites.js';
import type { Session } from './session.js';
import { buildStep, cellStep, Steps } from './steps.js';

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
  readonly #toolchains: Toolchains;
  readonly #builder: Builder;
  readonly #dependencies: Dependencies;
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
    this.#toolchains = toolchains;
    const context = { engine, toolchains, cores, cacheDir: settings.cacheDir, signal };
    this.#builder = new Builder(context);
    this.#dependencies = new Dependencies(context, session.warn);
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

  /** Why a cell is not to be run. Without its source, this gives only the reasons that need no version. */
  async leftOut(cell: Cell, source?: Source | Error): Promise<string | undefined> {
    const known = source && !(source instanceof Error) ? exclusionOf(cell, source) : cell.leftOut;
    const limit = cell.limits.find(({ emulated }) => emulated);
    return known ?? (limit && (await this.#isEmulated(cell)) ? limit.reason : undefined);
  }

  /** Throws if the one cell that the user named is left out. */
  async insistOn(cell: Cell, source?: Source | Error): Promise<void> {
    const reason = await this.leftOut(cell, source);
    if (reason) throw new PhpMatrixError('usage', `${cell.id} is left out: ${reason}`, 'Choose another cell.');
  }

  /** Wall-clock seconds for one of this workspace's tests. */
  timeoutIn(workspace: Workspace): number {
    return this.session.timeout * this.slownessIn(workspace);
  }

  /** How many times the matrix's timeouts this workspace gets. */
  slownessIn({ instruments }: Workspace): number {
    return this.session.stretchTimeout ? slownessOf(instruments) : 1;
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

  /** Builds a cell for work that records no run. For one that is left out, it ends its step and gives nothing. */
  async buildCell(
    cell: Cell,
    source: Source | Error | undefined,
    selection: Selection,
  ): Promise<BuiltCell | undefined> {
    const excluded = await this.leftOut(cell, source);
    if (excluded) return void this.steps.finish(cellStep(cell), 'skipped', excluded);
    if (!source || source instanceof Error) throw source;
    return { cell, source, selection, image: (await this.build(cell.target, source)).image };
  }

  async compile(target: Target, source: Source, observer: BuildObserver): Promise<TimedBuild> {
    await this.#prerequisites.ready(target);
    const started = Date.now();
    const built = await this.#builder.build(target, source, observer, this.session.project);
    return { ...built, ms: Date.now() - started };
  }

  async warningsOf({ image }: BuiltImage): Promise<CompilerWarning[] | undefined> {
    return warningsIn((await this.session.engine.images.find(image))?.labels ?? {});
  }

  /** Lends `work` a fresh container of the cell, with its services. All are removed afterwards. */
  async withWorkspace<T>(built: BuiltCell, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const { engine, signal, project } = this.session;
    const { cell, source, selection, image } = built;
    const progress = (text: string): void => this.steps.progress(cellStep(cell), { text });
    const emulated = await this.#isEmulated(cell);
    const services = await allEnded(
      cell.services.map(async (service) => ({ service, image: await this.#toolchains.forService(service, progress) })),
    );
    const php = { version: source.version, intSize: cell.target.platform.intSize };
    const content = project && {
      ...project,
      dependencies: await this.#dependencies.archiveFor(project, php, progress),
    };
    return this.#containers.use(1, signal, () =>
      engine.withContainer(testContainer(image, engine.info, this.#memory), signal, async (tests) => {
        const host = { engine, tests, signal };
        if (cell.extensions.includes('sockets')) await routeMulticast(image, host);
        return withServices(services, host, async () =>
          work(await prepareWorkspace(tests, cell, source.tree, selection, emulated, content)),
        );
      }),
    );
  }

  async #isEmulated({ target }: Cell): Promise<boolean> {
    return (await this.#prerequisites.execution(target.platform)) === 'emulated';
  }

  get #targets(): Target[] {
    return this.session.cells.filter(({ leftOut }) => !leftOut).map(({ target }) => target);
  }
}
