import type { Registry } from '../../cache/registry.js';
import { oncePerKey } from '../../core/async/once.js';
import { Slots } from '../../core/async/slots.js';
import { keyOf } from '../../core/digest.js';
import { LoggedError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { Container } from '../../engine/container.js';
import { type Engine, limitsOn } from '../../engine/engine.js';
import type { Labels } from '../../engine/labels.js';
import { COMPILER_CACHE_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import { requireRoomToBuild } from '../../host/trials.js';
import type { Compile } from '../../results/schemas/cell-record.js';
import type { Toolchains } from '../images/toolchains.js';
import { type BuildObserver, configure, make, uploadChanges, uploadTree } from './compile.js';
import { type BuildJob, canFollow, coresFor, type PhpJob } from './job.js';
import { identityOf, inputsKey, nearestBuild, recordBuild } from './lineage.js';
import { WarningCollector } from './warnings.js';

export type BuiltImage = Omit<Compile, 'ms'>;

export interface BuilderContext {
  readonly engine: Engine;
  readonly toolchains: Toolchains;
  readonly cores: Slots;
  readonly cacheDir: string;
  readonly signal: AbortSignal;
  readonly registry?: Registry;
}

/** All that makes a cell's image, in order. */
export interface BuildJobs {
  /** PHP's build, or else an image that has it. */
  readonly php: PhpJob | BuiltImage;
  readonly addPackages?: { readonly names: readonly string[]; readonly to: (image: string) => Promise<string> };
  readonly extensions: readonly BuildJob[];
}

/** The build that a container holds, and the files in which the wanted one differs. */
export interface EarlierBuild {
  readonly labels: Labels;
  readonly changed: readonly string[];
}

/** Turns sources into images, each named by the hash of all that affects it. */
export class Builder {
  readonly #context: BuilderContext;
  /** configure uses one core, and not all of it, so it runs beside whatever holds the cores. */
  readonly #configuring: Slots;
  readonly #once = oncePerKey<BuiltImage>();

  constructor(context: BuilderContext) {
    this.#context = context;
    this.#configuring = new Slots(context.cores.size);
  }

  async buildAll({ php: first, addPackages, extensions }: BuildJobs, observer: BuildObserver): Promise<BuiltImage> {
    const php = 'key' in first ? await this.#buildPhp(first, observer) : first;
    const parts = [{ name: 'php', ...php }];
    let image = (await addPackages?.to(php.image)) ?? php.image;
    for (const job of extensions) {
      const base = (await this.#context.engine.images.find(image))?.id ?? image;
      const built = await asExtension(job, observer, (own) =>
        this.#buildImage(job, keyOf([base, job.key]), async () => base, own),
      );
      parts.push({ name: job.name, ...built });
      image = built.image;
    }
    if (parts.length === 1) return { ...php, image };
    const how = parts.find((part) => part.how !== 'cached')?.how ?? 'cached';
    return { ...php, image, how, compiled: parts.reduce((sum, { compiled }) => sum + compiled, 0), parts };
  }

  /** Runs `make` in a container that has been configured. Gives the number of files compiled, and their warnings. */
  async makeIn(
    container: Container,
    job: BuildJob,
    earlier: EarlierBuild | undefined,
    observer: BuildObserver,
  ): Promise<{ compiled: number; labels: Labels }> {
    const { cores, signal } = this.#context;
    if (earlier) {
      observer.log(`Starting from an earlier build. Changed: ${sample(earlier.changed, 20)}`);
      await uploadChanges(container, job.tree, earlier.changed, job.folder);
    }
    observer.progress('waiting for cores');
    const warnings = new WarningCollector(job.folder);
    const log = (line: string): void => {
      warnings.read(line);
      observer.log(line);
    };
    const compiled = await cores.use(coresFor(earlier?.changed), signal, (jobs) =>
      make(container, jobs, job.env.make, { ...observer, log }),
    );
    return { compiled, labels: warnings.label(earlier?.labels, earlier?.changed) };
  }

  async #buildPhp(job: PhpJob, observer: BuildObserver): Promise<BuiltImage> {
    // What is not committed stays on this machine.
    const registry = job.tree.revision.dirty ? undefined : this.#context.registry;
    const php = await this.#buildImage(job, job.key, job.toolchain, observer, registry);
    registry?.push(php.image);
    return php;
  }

  /** Builds of one `family` differ only in their files. */
  async #buildImage(
    job: BuildJob,
    family: string,
    base: () => Promise<string>,
    observer: BuildObserver,
    registry?: Registry,
  ): Promise<BuiltImage> {
    const { engine, cacheDir, signal } = this.#context;
    const { tree, folder, env } = job;
    const image = engine.images.nameFor('build', keyOf([family, inputsKey(tree.inputs)]));
    const result = { image, configure: job.configure };
    if (await engine.images.find(image)) {
      observer.log(`Nothing to compile: ${image} was built from the same files and flags.`);
      return { ...result, how: 'cached', compiled: 0 };
    }

    return this.#once(image, async () => {
      if (registry) observer.progress('asking the registry');
      if (await registry?.pull(image, identityOf(family, tree.inputs))) {
        observer.log(`Nothing to compile: the registry had ${image}, built from the same files and flags.`);
        await recordBuild(family, tree.inputs, undefined, cacheDir);
        return { ...result, how: 'cached', pulled: true, compiled: 0 };
      }
      const nearest = await nearestBuild(engine.images, family, tree.inputs, cacheDir);
      const ancestor = nearest && canFollow(job, nearest.changed) ? nearest : undefined;
      const volumes = { [COMPILER_CACHE_DIR]: await engine.ensureVolume(`ccache-${job.cache}`) };
      // configure writes the host's name into a header that every file includes, and a new one would spoil the cache.
      const spec = {
        image: ancestor?.image ?? (await base()),
        volumes,
        hostname: 'phpmatrix',
        ...limitsOn(engine.info),
        tmpfs: { '/tmp': 'rw,exec' },
      };
      return engine.withContainer(spec, signal, async (container) => {
        if (!ancestor) {
          if ('toolchain' in job) await requireRoomToBuild(container);
          await this.#configuring.use(1, signal, async () => {
            await Promise.all([container.upload(SCRIPTS_DIR, job.scripts), uploadTree(container, tree, folder)]);
            await configure(container, job.configure, env.configure, observer);
          });
        }
        const { compiled, labels } = await this.makeIn(container, job, ancestor, observer);
        observer.progress('saving the image');
        const lineage = await recordBuild(family, tree.inputs, ancestor, cacheDir);
        await container.commit(image, { ...engine.images.labelsFor('build'), ...lineage, ...labels });
        return { ...result, how: ancestor ? 'incremental' : 'clean', compiled };
      });
    });
  }
}

export class ExtensionFailed extends LoggedError {
  readonly extension: string;

  constructor(extension: string, cause: LoggedError) {
    super('build', `${extension}: ${cause.message}`, cause.isExhaustion);
    this.extension = extension;
  }
}

/** Puts an extension's name to the progress and the errors of its build, and its own paths in the log. */
export function asExtension<T>(
  { name, folder }: BuildJob,
  observer: BuildObserver,
  work: (observer: BuildObserver) => Promise<T>,
): Promise<T> {
  return work({
    log: (line) => observer.log(line.replaceAll(`${folder}/`, '')),
    progress: (text, done, total) => observer.progress(`${name}: ${text}`, done, total),
  }).catch((error: unknown) => {
    throw error instanceof LoggedError ? new ExtensionFailed(name, error) : error;
  });
}
