import type { Input } from '../../source/tree.js';

export type Inputs = ReadonlyMap<string, Input>;

/** Files whose dependents `make` knows. */
const TRACKED_BY_MAKE = /\.(c|cc|cpp|h|hpp|S|y|l|re|dasc|skl|stub\.php)$/;
const READ_BY_CONFIGURE = /^(main\/php_version\.h|Zend\/zend_modules\.h)$/;

/**
 * The files to overwrite so that `make` turns a build of `before` into a build of `after`, or `undefined` if it might
 * not. Anything that configure could have seen, or that could hide another header, needs a clean build.
 */
export function changesBetween(before: Inputs, after: Inputs): string[] | undefined {
  if ([...before.keys()].some((path) => !after.has(path))) return undefined;
  const changed: string[] = [];
  for (const [path, { id, kind }] of after) {
    const old = before.get(path);
    if (old?.id === id && old.kind === kind) continue;
    if (!old || kind === 'symlink' || old.kind === 'symlink') return undefined;
    if (!TRACKED_BY_MAKE.test(path) || READ_BY_CONFIGURE.test(path)) return undefined;
    changed.push(path);
  }
  return changed;
}

/** A rough measure of how much these changes recompile. */
export function costOf(changed: readonly string[]): number {
  return changed.reduce((cost, path) => cost + (path.endsWith('.c') ? 1 : 20), 0);
}
