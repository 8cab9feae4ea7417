import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeText } from '../core/text/decode.js';
import { FRAMEWORKS } from './frameworks.js';
import { entriesOf } from './listing.js';

export const MATRIX_FILE = 'phpmatrix.yml';

export type ProjectKind = 'php-src' | 'extension' | 'composer' | 'pear';

/** The folder that a command is about. Runs are kept under its root. */
export interface Project {
  readonly root: string;
  readonly kind: ProjectKind | undefined;
  readonly file: string | undefined;
}

/** Looks upwards from `cwd`, as far as the top of its repository, for a matrix file or a known kind of project. */
export function findProject(cwd: string): Project {
  let nearest: Project | undefined;
  for (const root of ancestors(cwd)) {
    const file = [MATRIX_FILE, 'phpmatrix.yaml'].map((name) => join(root, name)).find(existsSync);
    const project = { root, kind: kindOf(root), file };
    // php-src outranks the config.m4 of its own extensions.
    if (file || project.kind === 'php-src') return project;
    if (project.kind) nearest ??= project;
    if (existsSync(join(root, '.git'))) break;
  }
  return nearest ?? { root: cwd, kind: undefined, file: undefined };
}

export function isPhpSource(folder: string): boolean {
  return ['configure.ac', 'main/php_version.h', 'Zend/zend.h'].every((file) => existsSync(join(folder, file)));
}

/** The php-src checkout that `path` lies in. */
export function enclosingPhpSource(path: string): string | undefined {
  return ancestors(path).find(isPhpSource);
}

function kindOf(folder: string): ProjectKind | undefined {
  if (isPhpSource(folder)) return 'php-src';
  if (existsSync(join(folder, 'config.m4'))) return 'extension';
  if (existsSync(join(folder, 'composer.json'))) return 'composer';
  if (isPearPackage(folder)) return 'pear';
  if (FRAMEWORKS.phpunit.configFiles.some((name) => existsSync(join(folder, name)))) return 'composer';
  const holdsExtension = ({ name }: { name: string }): boolean => existsSync(join(folder, name, 'config.m4'));
  return existsSync(join(folder, '.git')) && entriesOf(folder).some(holdsExtension) ? 'extension' : undefined;
}

/** Other tools have a package.xml too. */
export function isPearPackage(folder: string): boolean {
  try {
    return decodeText(readFileSync(join(folder, 'package.xml'))).includes('pear.php.net/dtd/package');
  } catch {
    return false;
  }
}

function ancestors(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...ancestors(dirname(path))];
}

/** The top of the git repository that a folder is in, or else the folder itself. */
export function repositoryOf(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
    if (dirname(folder) === folder) return start;
  }
}
