import type { ArchiveFile } from '../../engine/archive.js';
import type { Tree } from '../../source/tree.js';
import type { StepEnv } from './compile.js';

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
