import { keyOf } from '../core/digest.js';
import { oncePerKey } from '../core/once.js';
import { packageFile } from '../core/package-files.js';
import { sample } from '../core/quantity.js';
import { Slots } from '../core/slots.js';
import { contentsOf, readScripts } from '../engine/archive.js';
import type { Engine } from '../engine/engine.js';
import { COMPILER_CACHE_DIR, SCRIPTS_DIR } from '../engine/layout.js';
import type { Target } from '../matrix/cells.js';
import type { Source } from '../source/fetch.js';
import { type BuildObserver, configure, make, ownStep, uploadChanges, uploadTree } from './compile.js';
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
}

export interface BuilderContext {
  readonly engine: Engine;
  readonly toolchains: Toolchains;
  readonly cores: Slots;
  readonly cacheDir: string;
  readonly signal: AbortSignal;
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

  async build(target: Target, { tree, version, realm }: Source, observer: BuildObserver): Promise<BuiltImage> {
    const { engine, toolchains, cores, cacheDir, signal } = this.#context;
    const recipe = recipeFor(target, version);
    const toolchain = await toolchains.forPlatform(target.platform, recipe.packages, observer.progress, {
      distro: target.distro,
      image: target.build.image,
    });
    const scripts = await readScripts(packageFile('images/build'));
    const made = [toolchain, recipe.configure, recipe.commands, contentsOf(scripts), WARNINGS_LABEL];
    const family = keyOf([...made, tree.regenerate, realm]);
    const image = engine.images.nameFor('build', keyOf([family, inputsKey(tree.inputs)]));
    const result = { image, configure: recipe.configure };
    if (await engine.images.find(image)) {
      observer.log(`Nothing to compile: ${image} was built from the same files and flags.`);
      return { ...result, how: 'cached', compiled: 0 };
    }

    return this.#once(image, async () => {
      const nearest = await nearestBuild(engine.images, family, tree.inputs, cacheDir);
      const onlyC = nearest?.changed.every((path) => path.endsWith('.c'));
      // A user's own commands may not know which files include a header.
      const ancestor = recipe.commands && !onlyC ? undefined : nearest;
      const volumes = { [COMPILER_CACHE_DIR]: await engine.ensureVolume(`ccache-${realm}`) };
      // configure writes the host's name into a header that every file includes, and a new one would spoil the cache.
      const spec = {
        image: ancestor?.image ?? toolchain,
        volumes,
        hostname: 'phpmatrix',
        tmpfs: { '/tmp': 'rw,exec' },
      };
      return engine.withContainer(spec, signal, async (container) => {
        if (ancestor) {
          observer.log(`Starting from an earlier build. Changed: ${sample(ancestor.changed, 20)}`);
          await uploadChanges(container, tree, ancestor.changed);
        } else {
          await this.#configuring.use(1, signal, async () => {
            await Promise.all([container.upload(SCRIPTS_DIR, scripts), uploadTree(container, tree)]);
            await configure(container, recipe.configure, tree.regenerate, observer, ownStep(recipe, 'configure'));
          });
        }
        // A few C files need a core each. Anything else may recompile the whole tree.
        const wanted = ancestor && onlyC ? ancestor.changed.length : cores.size;
        observer.progress('waiting for cores');
        const warnings = new WarningCollector();
        const log = (line: string): void => {
          warnings.read(line);
          observer.log(line);
        };
        const compiled = await cores.use(wanted, signal, (jobs) =>
          make(container, jobs, { ...observer, log }, ownStep(recipe, 'make')),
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
