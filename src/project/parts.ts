// What a project holds beside its root: extensions, packages, and the code of others.

import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Composer } from './composer.js';
import type { Listing } from './listing.js';
import { entriesOf, isBelow } from './listing.js';

export interface Parts {
  /** The folders that have an extension's config.m4. */
  readonly extensions: readonly string[];
  /** Those of packages that have tests and a Composer file of their own. */
  readonly packages: readonly string[];
  readonly submodules: readonly string[];
  readonly emptySubmodules: readonly string[];
  /** The submodules, and the libraries that it bundles. */
  readonly foreign: readonly string[];
}

const NO_PART = /(^|\/)(tests?|fixtures?|examples?|docs?|skeleton|templates?|stubs|vendor|debian)\//i;
const FOREIGN_NAME = /^(.*?\b(?:third[-_]?party|3rdparty|vendor|vendored|deps|external|bundled))\//i;
const LICENCE = /\/(LICEN[CS]E|COPYING)[^/]*$/;

export function findParts({ root, files, textOf }: Listing): Parts {
  const submodules = [...textOf('.gitmodules').matchAll(/^\s*path\s*=\s*"?(.+?)"?\s*$/gm)].map(([, path = '']) => path);
  const own = files.filter((path) => !NO_PART.test(path) && !submodules.some((folder) => isBelow(folder, path)));
  const holding = (fits: (path: string) => boolean): string[] => [...new Set(own.filter(fits).map(posix.dirname))];
  const extensions = holding((path) => posix.basename(path) === 'config.m4' && /PHP_NEW_EXTENSION/.test(textOf(path)));
  const packages = holding(
    (path) => /\/phpunit(\.dist)?\.xml(\.dist)?$/.test(path) && files.includes(`${posix.dirname(path)}/composer.json`),
  );
  // A folder with a licence of its own is somebody else's, unless it is one of the parts.
  const licensed = holding((path) => LICENCE.test(path)).filter(
    (folder) => ![...extensions, ...packages].some((part) => isBelow(folder, part)),
  );
  const named = files.flatMap((path) => FOREIGN_NAME.exec(path)?.[1] ?? []);
  return {
    ...{ extensions, packages, submodules },
    emptySubmodules: submodules.filter(
      (folder) => existsSync(join(root, folder)) && entriesOf(join(root, folder)).length === 0,
    ),
    foreign: [...new Set([...submodules, ...licensed, ...named])],
  };
}

/** The folders and files of its own PHP code, which coverage is about. */
export function phpCodeOf({ files }: Listing, composer: Composer | undefined): string[] {
  const holdsCode = (folder: string): boolean => files.some((path) => path.endsWith('.php') && isBelow(folder, path));
  const loaded = composer?.autoloaded.filter(holdsCode) ?? [];
  return [...new Set(loaded.length > 0 ? loaded : ['src', 'lib'].filter(holdsCode))];
}
