import picomatch from 'picomatch';
import type { Matrix } from '../matrix/definition.js';
import { readText, type Tree } from '../source/tree.js';
import type { Coverage } from './model.js';
import { versionOfBlob } from './revision.js';

/**
 * Decides which paths coverage reports. A path must be in the source, or genhtml could not show it: that leaves out
 * system headers, files that the build generates, and the `#line` marks of parsers for files that never existed.
 */
export async function coverageScope(tree: Tree, options: Matrix['coverage']): Promise<(path: string) => boolean> {
  const bundled = options.bundled ? [] : bundledLibraries((await readText(tree, 'build/Makefile.gcov')) ?? '');
  const patterns = [...bundled, ...options.exclude].map((pattern) => pattern.replace(/^\.\/|\/+$/g, ''));
  const excluded = picomatch(patterns.flatMap((pattern) => [pattern, `${pattern}/**`]));
  return (path) => tree.inputs.has(path) && !excluded(path);
}

/** Says in each file which revision it is of, so that a merge can refuse any other. */
export function markVersions(coverage: Coverage, { inputs }: Tree): Coverage {
  for (const [path, file] of coverage) {
    const input = inputs.get(path);
    if (input) file.version = versionOfBlob(input.id);
  }
  return coverage;
}

/** What PHP's own report leaves out. */
export function bundledLibraries(makefile: string): string[] {
  const list = /^LCOV_EXCLUDES\s*=((?:.*\\\n)*.*)/m.exec(makefile)?.[1] ?? '';
  return [...list.matchAll(/\$\(top_srcdir\)\/([^'"\s]+)/g)].map((match) => (match[1] ?? '').replace(/\/\*$/, ''));
}
