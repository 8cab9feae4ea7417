import { keyOf } from '../core/digest.js';
import { LoggedError, messageOf } from '../core/error.js';
import { oncePerKey } from '../core/once.js';
import { packageFile } from '../core/package-files.js';
import { sample } from '../core/quantity.js';
import { Slots } from '../core/slots.js';
import { type ArchiveFile, contentsOf, readScripts } from '../engine/archive.js';
import type { Engine } from '../engine/engine.js';
import { BUILD_DIR, COMPILER_CACHE_DIR, SCRIPTS_DIR } from '../engine/layout.js';
import type { Target } from '../matrix/cells.js';
import type { Source } from '../source/fetch.js';
import type { ProjectFiles } from '../source/project-files.js';
import type { Tree } from '../source/tree.js';
import { type BuildObserver, configure, make, ownStep, type StepEnv, uploadChanges, uploadTree } from './compile.js';
import { extensionJobs } from './extension.js';
import { inputsKey, nearestBuild, recordBuild } from './lineage.js';
import { recipeFor } from './recipe.js';
import type { Toolchains } from './toolchains.js';
import { WARNINGS_LABEL, WarningCollector } from './warnings.js';

export interface BuiltImage {
  readonly image: string;
  readonly how: 'cached' | 'incremental' | 'clean';
  /** How many files went to the compiler, or to its cache. */
  readonly compiled: number;
  readonly configure: readonly string[];
  /** Where phpize added extensions: PHP's own build, then each of theirs. The last is `image`. */
  readonly parts?: readonly (BuiltImage & { readonly name: string })[];
}

export interface BuilderContext {
  readonly engine: Engine;
  readonly toolchains: Toolchains;
  readonly cores: Slots;
  readonly cacheDir: string;
  readonly signal: AbortSignal;
}

/** One tree to configure and make: PHP's, or an extension's. */
export interface BuildJob {
  readonly name: string;
  /** The image that a clean build starts from. */
  readonly base: string;
  /** All else that decides the result, apart from the files. */
  readonly made: readonly unknown[];
  /** Among them configure.sh and make.sh. */
  readonly scripts: readonly ArchiveFile[];
  readonly tree: Tree;
  /** Where the tree goes. */
  readonly folder: string;
  readonly configure: readonly string[];
  readonly env: { readonly configure: StepEnv; readonly make: StepEnv };
  /** The name of its compiler cache. */
  readonly cache: string;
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

  /** Builds PHP, and then the extensions of the project. */
  async build(target: Target, source: Source, observer: BuildObserver, project?: ProjectFiles): Promise<BuiltImage> {
    const php = await this.#buildPhp(target, source, observer);
    const parts = [{ name: 'php', ...php }];
    let { image } = php;
    for (const job of project ? await extensionJobs(project, target) : []) {
      const base = (await this.#context.engine.images.find(image))?.id ?? image;
      const family = keyOf([base, job.made, contentsOf(job.scripts)]);
      const built = await this.#buildImage({ ...job, base }, family, {
        log: (line) => observer.log(line.replaceAll(`${job.folder}/`, '')),
        progress: (text, done, total) => observer.progress(`${job.name}: ${text}`, done, total),
      }).catch((error: unknown) => {
        throw error instanceof LoggedError ? new LoggedError('build', `${job.name}: ${messageOf(error)}`) : error;
      });
      parts.push({ name: job.name, ...built });
      image = built.image;
    }
    if (parts.length === 1) return php;
    const how = parts.find((part) => part.how !== 'cached')?.how ?? 'cached';
    return { ...php, image, how, compiled: parts.reduce((sum, { compiled }) => sum + compiled, 0), parts };
  }

  async #buildPhp(target: Target, { tree, version, realm }: Source, observer: BuildObserver): Promise<BuiltImage> {
    const recipe = recipeFor(target, version);
    const base = await this.#context.toolchains.forPlatform(target.platform, recipe.packages, observer.progress, {
      distro: target.distro,
      image: target.build.image,
    });
    const scripts = await readScripts(packageFile('images/build'));
    const made = [base, recipe.configure, recipe.commands, contentsOf(scripts), WARNINGS_LABEL];
    const env = {
      configure: ownStep(recipe, 'configure') ?? { REGENERATE: tree.regenerate ? '1' : '' },
      make: ownStep(recipe, 'make') ?? {},
    };
    const job = { name: 'php', base, scripts, tree, folder: BUILD_DIR, configure: recipe.configure, env, cache: realm };
    return this.#buildImage(job, keyOf([...made, tree.regenerate, realm]), observer);
  }

  /** Builds of one `family` differ only in their files. */
  async #buildImage(job: Omit<BuildJob, 'made'>, family: string, observer: BuildObserver): Promise<BuiltImage> {
    const { engine, cores, cacheDir, signal } = this.#context;
    const { tree, folder, env } = job;
    const image = engine.images.nameFor('build', keyOf([family, inputsKey(tree.inputs)]));
    const result = { image, configure: job.configure };
    if (await engine.images.find(image)) {
      observer.log(`Nothing to compile: ${image} was built from the same files and flags.`);
      return { ...result, how: 'cached', compiled: 0 };
    }

    return this.#once(image, async () => {
      const nearest = await nearestBuild(engine.images, family, tree.inputs, cacheDir);
      const onlyC = nearest?.changed.every((path) => path.endsWith('.c'));
      // A user's own commands may not know which files include a header.
      const ancestor = (env.configure.OWN_COMMAND ?? env.make.OWN_COMMAND) && !onlyC ? undefined : nearest;
      const volumes = { [COMPILER_CACHE_DIR]: await engine.ensureVolume(`ccache-${job.cache}`) };
      // configure writes the host's name into a header that every file includes, and a new one would spoil the cache.
      const spec = { image: ancestor?.image ?? job.base, volumes, hostname: 'phpmatrix', tmpfs: { '/tmp': 'rw,exec' } };
      return engine.withContainer(spec, signal, async (container) => {
        if (ancestor) {
          observer.log(`Starting from an earlier build. Changed: ${sample(ancestor.changed, 20)}`);
          await uploadChanges(container, tree, ancestor.changed, folder);
        } else {
          await this.#configuring.use(1, signal, async () => {
            await Promise.all([container.upload(SCRIPTS_DIR, job.scripts), uploadTree(container, tree, folder)]);
            await configure(container, job.configure, env.configure, observer);
          });
        }
        // A few C files need a core each. Anything else may recompile the whole tree.
        const wanted = ancestor && onlyC ? ancestor.changed.length : cores.size;
        observer.progress('waiting for cores');
        const warnings = new WarningCollector(folder);
        const log = (line: string): void => {
          warnings.read(line);
          observer.log(line);
        };
        const compiled = await cores.use(wanted, signal, (jobs) =>
          make(container, jobs, env.make, { ...observer, log }),
        );
        observer.progress('saving the image');
        const lineage = await recordBuild(family, tree.inputs, ancestor, cacheDir);
        await container.commit(image, {
          ...engine.images.labelsFor('build'),
          ...lineage,
          ...warnings.label(ancestor?.labels, ancestor?.changed),
        });
        return { ...result, how: ancestor ? 'incremental' : 'clean', compiled };
      });
    });
  }
}
