import { keyOf } from '../../core/digest.js';
import { packageFile } from '../../core/files/package-files.js';
import { type ArchiveFile, contentsOf, readScripts } from '../../engine/archive.js';
import { BUILD_DIR } from '../../engine/layout.js';
import type { Target } from '../../matrix/cells.js';
import type { Source } from '../../source/fetch.js';
import type { Tree } from '../../source/tree.js';
import type { Toolchains } from '../images/toolchains.js';
import { recipeFor } from '../source/recipe.js';
import { type BuildObserver, ownStep, type StepEnv } from './compile.js';
import { WARNINGS_LABEL } from './warnings.js';

/** One tree to configure and make: PHP's, or an extension's. */
export interface BuildJob {
  readonly name: string;
  /** The hash of all that decides the result, apart from the files and the jobs before it. */
  readonly key: string;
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

export interface PhpJob extends BuildJob {
  /** Gives the image that a clean build starts from, which no other build needs. */
  readonly toolchain: () => Promise<string>;
}

export async function phpJob(
  target: Target,
  { tree, version, capabilities, cacheScope }: Source,
  toolchains: Toolchains,
  progress: BuildObserver['progress'],
): Promise<PhpJob> {
  const recipe = recipeFor(target, version, capabilities);
  const tools = [
    target.platform,
    recipe.packages,
    progress,
    { distro: target.distro, image: target.build.image },
  ] as const;
  const scripts = await readScripts(packageFile('images/build'));
  const made = [
    await toolchains.describe(...tools),
    recipe.configure,
    recipe.commands,
    recipe.extensions,
    contentsOf(scripts),
  ];
  return {
    ...{ name: 'php', scripts, tree, folder: BUILD_DIR, configure: recipe.configure, cache: cacheScope },
    key: keyOf([...made, WARNINGS_LABEL, tree.regenerate, cacheScope]),
    env: {
      configure: ownStep(recipe, 'configure') ?? { REGENERATE: tree.regenerate ? '1' : '' },
      make: ownStep(recipe, 'make') ?? {},
    },
    toolchain: () => toolchains.forPlatform(...tools),
  };
}

/** Whether `make` in an earlier build is enough. A user's own commands may not know which files include a header. */
export function canFollow({ env }: BuildJob, changed: readonly string[]): boolean {
  return !(env.configure.OWN_COMMAND ?? env.make.OWN_COMMAND) || isOnlyC(changed);
}

/** A few C files need a core each. Anything else may recompile the whole tree. */
export function coresFor(changed: readonly string[] | undefined): number {
  return changed && isOnlyC(changed) ? changed.length : Number.POSITIVE_INFINITY;
}

function isOnlyC(changed: readonly string[]): boolean {
  return changed.every((path) => path.endsWith('.c'));
}
