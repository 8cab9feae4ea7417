import { usingCaches } from '../cache/locks.js';
import { allEnded } from '../core/async/all-ended.js';
import { oncePerKey } from '../core/async/once.js';
import type { Slots } from '../core/async/slots.js';
import { asError, PhpMatrixError } from '../core/error.js';
import { count, duration } from '../core/text/quantity.js';
import type { Container } from '../engine/container.js';
import type { Labels } from '../engine/labels.js';
import type { Cell, Target } from '../matrix/cells.js';
import { sourceKeyOf } from '../matrix/cells.js';
import { requireKnownExtensions } from '../matrix/fit-to-tree.js';
import type { BuildJobs, BuiltImage } from '../php/build/builder.js';
import type { BuildObserver } from '../php/build/compile.js';
import { warningsIn } from '../php/build/warnings.js';
import { composerImage } from '../php/composer-install.js';
import { testTools } from '../php/images/test-tools.js';
import type { PhpInstallation } from '../php/installation.js';
import { providePhp } from '../php/provide.js';
import type { ProviderContext } from '../php/provider.js';
import { providerOf } from '../php/provider.js';
import type { Compile } from '../results/schemas/cell-record.js';
import type { CompilerWarning } from '../results/schemas/source-notes.js';
import { runnerOfRelease } from '../source/download/release.js';
import type { Source } from '../source/fetch.js';
import { patternOf } from '../suite/command/cases.js';
import type { Selection } from '../suite/selection/selection.js';
import { slownessOf } from '../suite/workspace/instruments.js';
import { routeMulticast } from '../suite/workspace/multicast.js';
import { withServices } from '../suite/workspace/services.js';
import type { SentFiles } from '../suite/workspace/test-upload.js';
import { prepareWorkspace, testContainer, type Workspace } from '../suite/workspace/workspace.js';
import type { PooledEngine } from './engine-pool.js';
import { type EngineResources, resourcesOn } from './engine-resources.js';
import type { Step } from './events.js';
import type { KeptCells } from './kept-cells.js';
import type { Session } from './session.js';
import { fitCell, type SourceWithTests, whyLeftOut } from './sources.js';
import { buildStep, cellStep, Steps, sourceStep } from './steps.js';

export interface Built {
  readonly php: PhpInstallation;
  readonly compile: Compile;
}

/** A cell whose PHP has been built, and the tests to put in it. */
export interface BuiltCell extends SourceWithTests {
  readonly cell: Cell;
  readonly php: PhpInstallation;
}

export interface RuntimeOptions {
  readonly steps: readonly Step[];
  /** The run's folder, if there is one. */
  readonly folder?: string;
  /** A limit on each test container's memory, in bytes, below the usual one. */
  readonly memory?: number;
  /** Holds the test containers, which then outlive the runtime. */
  readonly kept?: KeptCells;
  /** Whether the coverage of a project's PHP code is wanted. */
  readonly measuresPhp?: boolean;
}

/** Fetches sources, builds them and lends out containers, for every command that works in cells. */
export class CellRuntime {
  readonly session: Session;
  readonly steps: Steps;
  readonly #memory: number | undefined;
  readonly #kept: KeptCells | undefined;
  readonly #measuresPhp: boolean | undefined;
  readonly #resources = new Map<PooledEngine, EngineResources>();
  readonly #probes: Promise<unknown>[] = [];
  readonly #once = oncePerKey<Built>();
  /** By the image of a PHP that has no native gcc, one that has. */
  readonly #compilers = new Map<string, () => Promise<string>>();

  private constructor(session: Session, { steps, folder = '', memory, kept, measuresPhp }: RuntimeOptions) {
    this.session = session;
    this.steps = new Steps(steps, folder, session.emit, session.signal);
    this.#memory = memory;
    this.#kept = kept;
    this.#measuresPhp = measuresPhp;
  }

  /** Announces the plan's steps, and ends those that `work` leaves open. */
  static async use<T>(session: Session, plan: RuntimeOptions, work: (runtime: CellRuntime) => Promise<T>): Promise<T> {
    const runtime = new CellRuntime(session, plan);
    try {
      return await usingCaches(session, () => work(runtime));
    } finally {
      await Promise.all([runtime.finishSharing(), ...runtime.#probes]);
      runtime.steps.finishRest();
    }
  }

  /** Waits for the builds that are on their way to the registry. */
  async finishSharing(): Promise<void> {
    await Promise.all([...this.#resources.values()].map(({ registry }) => registry?.finish()));
  }

  get fetchContext(): Omit<ProviderContext, 'progress'> {
    return this.#contextAt(this.#resourcesAt(this.session.engines.main));
  }

  /** Those of the cell's engine. */
  coresFor({ target }: Cell): Slots {
    return this.#resourcesOf(target).cores;
  }

  /** The source of every cell, by `sourceKeyOf`. One that fails does not stop the others. */
  async fetch(): Promise<Map<string, Source | Error>> {
    // The engines are probed meanwhile. What goes wrong there comes up again in the builds.
    for (const target of this.#targets) this.#probes.push(this.#isEmulated({ target }).catch(() => {}));
    const pins = new Map(Object.entries({ ...this.session.pins?.revisions, ...this.session.pins?.installed }));
    const fetchOne = async (key: string, target: Target): Promise<Source> => {
      const progress = (text: string): void => this.steps.progress(sourceStep(target), { text });
      // A tree is fetched once for all engines. What is ready made goes straight to the engine that runs it.
      const context =
        target.source.kind === 'installed' ? this.#contextAt(this.#resourcesOf(target)) : this.fetchContext;
      return (await providerOf(target))
        .fetch(target, { ...context, progress }, pins.get(key))
        .catch(async (error: unknown) => {
          // Where the engine cannot run the platform at all, that is the cause.
          if (target.source.kind === 'installed') await this.#resourcesOf(target).ready(target);
          throw error;
        });
    };
    const fetching = [...new Map(this.#targets.map((target) => [sourceKeyOf(target), target]))].map(
      async ([key, target]) =>
        [
          key,
          await this.steps.follow(sourceStep(target), fetchOne(key, target), describeSource).catch(asError),
        ] as const,
    );
    return new Map(await Promise.all(fetching));
  }

  /** Whether the cell's engine emulates it, if a limit of the cell depends on that. */
  async breaksUnderEmulation(cell: Cell): Promise<boolean> {
    return cell.limits.some(({ emulated }) => emulated) && this.#isEmulated(cell);
  }

  /** Throws if the one cell that the user named is left out. */
  async insistOn(cell: Cell, source?: Source | Error): Promise<void> {
    const reason = whyLeftOut(cell, source, await this.breaksUnderEmulation(cell));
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

  /** Builds a cell's target as a step of its own, once however many cells ask. */
  build(cell: Cell, prepared: SourceWithTests, log: BuildObserver['log'] = () => {}): Promise<Built> {
    const { target } = cell;
    const step = buildStep(target);
    const progress: BuildObserver['progress'] = (text, done, total) => this.steps.progress(step, { text, done, total });
    return this.#once(target.id, () =>
      this.steps.follow(step, this.compile(cell, prepared, { log, progress }), describeBuild),
    );
  }

  /** Builds a cell for work that records no run. For one that is left out, it ends its step and gives nothing. */
  async buildCell(
    cell: Cell,
    source: Source | Error | undefined,
    selection: Selection,
  ): Promise<BuiltCell | undefined> {
    const excluded = whyLeftOut(cell, source, await this.breaksUnderEmulation(cell));
    if (excluded) return void this.steps.finish(cellStep(cell), 'skipped', excluded);
    if (!source || source instanceof Error) throw source;
    return { cell, source, selection, php: (await this.build(cell, { source, selection })).php };
  }

  async compile(cell: Cell, prepared: SourceWithTests, observer: BuildObserver): Promise<Built> {
    const { source } = prepared;
    if (cell.target.source.kind !== 'installed') requireKnownExtensions(cell, source.capabilities);
    const { target } = await fitCell(cell, prepared, this.session.matrix.subject);
    const { builder, ready } = this.#resourcesOf(target);
    const { project } = this.session;
    await ready(target);
    const started = Date.now();
    const context = { ...this.#contextAt(this.#resourcesOf(target)), progress: observer.progress };
    const cells = this.session.cells.filter((one) => one.target === cell.target && !whyLeftOut(one, source));
    const tools = { builder, labelsOf: (image: string) => this.#labelsOf(target, image) };
    // Only a PHP that we compile is worth a container that is kept: any other has nothing to copy into a new one.
    const build = ({ php, ...jobs }: BuildJobs): Promise<BuiltImage> =>
      this.#kept && 'key' in php
        ? this.#kept.build(target, cells, { ...jobs, php }, tools, observer)
        : builder.buildAll({ ...jobs, php }, observer);
    const order = { target, source, project, build, measuresPhp: this.#measuresPhp };
    const { php, built, compiler } = await providePhp(order, context);
    if (compiler) this.#compilers.set(built.image, compiler);
    return { php, compile: { ...built, ms: Date.now() - started } };
  }

  async warningsOf(target: Target, { image }: BuiltImage): Promise<CompilerWarning[] | undefined> {
    return warningsIn(this.#kept?.labelsOf(target) ?? (await this.#labelsOf(target, image)));
  }

  /** Lends `work` a container of the cell, with its services. All are removed afterwards, unless the runtime keeps it. */
  async withWorkspace<T>(built: BuiltCell, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const { signal, project, settings } = this.session;
    const { source, selection, php } = built;
    const { image } = php;
    const cell = await fitCell(built.cell, built, project?.subject);
    const { engine, toolchains, dependencies, containers } = this.#resourcesOf(cell.target);
    const progress = (text: string): void => this.steps.progress(cellStep(cell), { text });
    const emulated = await this.#isEmulated(cell);
    const services = await allEnded(
      cell.services.map(async (service) => ({ service, image: await toolchains.forService(service, progress) })),
    );
    const onlyCommands =
      selection.tests.size > 0 && [...selection.tests.keys()].every((path) => patternOf(path) !== undefined);
    const compiler = this.#compilers.get(image) ?? (async () => image);
    const tools = onlyCommands && !php.hasCounters ? [] : await testTools(engine, compiler, settings, signal);
    const { target } = cell;
    const context = { ...this.#contextAt(this.#resourcesOf(target)), progress };
    const destination = {
      ...{ version: source.version, intSize: target.platform.intSize },
      image: () => composerImage(target, source.version, emulated ? engine.info.platform : target.platform, context),
    };
    const content = project && {
      ...project,
      dependencies: await dependencies.archiveFor(project, destination, progress),
    };
    const fetchRunner = (): Promise<string> => runnerOfRelease(source.version, { ...this.fetchContext, progress });
    const use = async (tests: Container, sent?: SentFiles): Promise<T> => {
      const host = { engine, tests, signal };
      if (cell.extensions.includes('sockets') && !sent?.size) await routeMulticast(image, host);
      return withServices(services, host, async () =>
        work(
          await prepareWorkspace(
            tests,
            { cell, php, source, selection, tools, emulated, project: content, fetchRunner },
            sent,
          ),
        ),
      );
    };
    const spec = testContainer(image, engine.info, this.#memory);
    const start = (): Promise<Container> => engine.startContainer(spec, signal);
    return containers.use(1, signal, () =>
      this.#kept?.has(cell.target)
        ? this.#kept.lend(cell, start, ({ container, sent }) => use(container, sent))
        : engine.withContainer(spec, signal, use),
    );
  }

  #contextAt({ engine, toolchains, debianImage }: EngineResources): Omit<ProviderContext, 'progress'> {
    const { settings, signal, warn, refresh } = this.session;
    return { engine, toolchains, debianImage, settings, signal, warn, refresh };
  }

  async #labelsOf(target: Target, image: string): Promise<Labels> {
    return (await this.#resourcesOf(target).engine.images.find(image))?.labels ?? {};
  }

  async #isEmulated({ target }: Pick<Cell, 'target'>): Promise<boolean> {
    return (await this.#resourcesOf(target).execution(target.platform)) === 'emulated';
  }

  /** Throws if its engine did not answer. */
  #resourcesOf({ platform }: Target): EngineResources {
    return this.#resourcesAt(this.session.engines.engineFor(platform));
  }

  #resourcesAt(pooled: PooledEngine): EngineResources {
    const targets = this.#targets.filter(({ platform }) => this.session.engines.serves(pooled, platform));
    const resources = this.#resources.get(pooled) ?? resourcesOn(pooled, this.session, targets, this.steps);
    this.#resources.set(pooled, resources);
    return resources;
  }

  get #targets(): Target[] {
    return this.session.cells.filter(({ leftOut }) => !leftOut).map(({ target }) => target);
  }
}

function describeBuild({ php, compile: { how, pulled, compiled, ms } }: Built): string {
  // A build's own commands do not say how many files they compile.
  if (how !== 'cached')
    return `${compiled > 0 ? `compiled ${count(compiled, 'file')}` : php.origin === 'source' ? 'built' : 'installed'} in ${duration(ms)}`;
  return pulled ? `taken from the registry in ${duration(ms)}` : 'up to date';
}

function describeSource({ version, tree: { revision } }: Source): string {
  const exact = revision.commit?.slice(0, 10) ?? revision.packageVersion ?? revision.digest?.slice(0, 19);
  const at = exact ? ` at ${exact}` : '';
  return `PHP ${version}${at}${revision.dirty ? ', with uncommitted changes' : ''}`;
}
