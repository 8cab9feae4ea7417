import semver from 'semver';
import { PhpMatrixError } from '../core/error.js';
import type { ArchiveFile, FileKind } from '../engine/archive.js';
import { OLDEST_PHP } from '../matrix/source-spec.js';
import type { Revision } from '../results/schemas/facts.js';

/** A PHP tree at one exact revision, whatever it came from. */
export interface Tree {
  /** The files that a build sees: each path, with its kind and the hash of its content. */
  readonly inputs: ReadonlyMap<string, Input>;
  /** The rest, which only tests see. Changing them compiles nothing. */
  readonly testFiles: readonly string[];
  /** For each test file, a text that changes when it does. Without them, all change with the revision. */
  readonly stamps?: ReadonlyMap<string, string>;
  /** Where its test files may be kept in one piece, for the next run of the same source. */
  readonly bundle?: string;
  /** Whether `configure` and the parsers must be generated, as they must in a git tree. */
  readonly regenerate: boolean;
  readonly revision: Revision;
  read(paths: readonly string[]): AsyncIterable<ArchiveFile> | Iterable<ArchiveFile>;
}

export interface Input {
  readonly kind: FileKind;
  readonly id: string;
}

export async function readText(tree: Tree, path: string): Promise<string | undefined> {
  if (!tree.inputs.has(path) && !tree.testFiles.includes(path)) return undefined;
  for await (const file of tree.read([path])) return file.content.toString();
  return undefined;
}

/** The version that the tree declares, as major.minor.patch. Throws if it is not a PHP that we can build. */
export async function versionOf(tree: Tree, name: string): Promise<string> {
  const declared = /#define PHP_VERSION "([^"]+)"/.exec((await readText(tree, 'main/php_version.h')) ?? '')?.[1];
  const version = semver.coerce(declared)?.version;
  if (!version || !tree.testFiles.includes('run-tests.php')) throw notPhp(name);
  if (!semver.satisfies(version, `>=${OLDEST_PHP}`)) {
    throw new PhpMatrixError(
      'source',
      `${name} is PHP ${declared}`,
      `The oldest version that can be built is ${OLDEST_PHP}.`,
    );
  }
  return version;
}

export function notPhp(name: string): PhpMatrixError {
  const hint = 'The root of a PHP tree has configure.ac, run-tests.php and main/php_version.h.';
  return new PhpMatrixError('source', `${name} is not a PHP source tree`, hint);
}
