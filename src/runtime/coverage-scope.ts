import picomatch from 'picomatch';
import type { Coverage } from '../coverage/model.js';
import { versionOfBlob } from '../coverage/revision.js';
import type { Matrix } from '../matrix/definition/load.js';
import { isBelow } from '../project/listing.js';
import type { Subject } from '../project/subject.js';
import { readText, type Tree } from '../source/tree.js';

/**
 * Decides which paths coverage reports. A path must be in the source, or genhtml could not show it: that leaves out
 * system headers, files that the build generates, and the `#line` marks of parsers for files that never existed.
 */
export async function coverageScope(
  tree: Tree,
  options: Matrix['coverage'],
  subject?: Subject,
): Promise<(path: string) => boolean> {
  const bundled = options.bundled ? [] : bundledLibraries((await readText(tree, 'build/Makefile.gcov')) ?? '');
  const patterns = [...bundled, ...options.exclude].map((pattern) => pattern.replace(/^\.\/|\/+$/g, ''));
  const excluded = picomatch(patterns.flatMap((pattern) => [pattern, `${pattern}/**`]));
  const foreign = options.bundled ? [] : (subject?.foreign ?? []);
  return (path) => tree.inputs.has(path) && !excluded(path) && !foreign.some((folder) => isBelow(folder, path));
}

/** Says in each file which revision it is of, so that a merge can refuse any other. */
export function markVersions(coverage: Coverage, { inputs }: Tree): Coverage {
  for (const [path, file] of coverage) {
    const input = inputs.get(path);
    if (input) file.version = versionOfBlob(input.id);
  }
  return coverage;
}

/** What either of PHP's own reports leaves out, as globs. lcov's list has those, and gcovr's regular expressions. */
export function bundledLibraries(makefile: string): string[] {
  const listOf = (name: string): string[] =>
    [...makefile.matchAll(new RegExp(`^${name}\\s*[+:]?=((?:.*\\\\\\r?\\n)*.*)`, 'gm'))].flatMap(
      ([, list = '']) => list.replace(/\\\r?\n/g, ' ').match(/[^'"\s]+/g) ?? [],
    );
  const globs = [
    ...listOf('LCOV_EXCLUDES').flatMap((path) => /^\$\(top_srcdir\)\/(.+)/.exec(path)?.[1] ?? []),
    ...listOf('GCOVR_EXCLUDES').map((pattern) => pattern.replaceAll('.*', '*').replace(/\\(?=\.)|^\^|\$+$/g, '')),
  ];
  return [...new Set(globs.map((glob) => glob.replace(/\/\*$/, '')))];
}
