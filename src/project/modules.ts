import { homedir } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import type { ModuleChoices } from './choices.js';
import { neededExtensions, withoutComments } from './m4.js';
import { readManifest } from './manifest-file.js';
import { extensionName, type Requirement } from './requirements.js';

/** An extension that is built with phpize. */
export interface Module {
  readonly name: string;
  /** The folder that has its config.m4. */
  readonly folder: string;
  readonly configure: readonly string[];
  readonly packages: readonly string[];
  readonly requirements: readonly Requirement[];
  /** Whether it has C++ code. */
  readonly usesCxx?: boolean;
}

export function modulePath(path: string, from: string): string {
  return resolve(from, path.replace(/^~(?=[\\/]|$)/, homedir()));
}

export async function readModule(folder: string, choices: ModuleChoices, cwd: string): Promise<Module> {
  const file = await readManifest(join(folder, 'config.m4'), cwd);
  if (!file) {
    const hint = 'Name the folder of an extension. In a matrix file, paths start at its folder.';
    throw new PhpMatrixError('matrix', `there is no ${relative(cwd, join(folder, 'config.m4'))}`, hint);
  }
  const macros = withoutComments(file.text);
  const name = /PHP_NEW_EXTENSION\(\s*\[?(\w+)/.exec(macros)?.[1] ?? basename(folder);
  return {
    name: extensionName(name),
    folder,
    configure: choices.configure ?? [],
    packages: choices.packages ?? [],
    usesCxx: /\b(PHP_REQUIRE_CXX|AC_PROG_CXX|PHP_CXX_COMPILE_STDCXX)\b|\.(cc|cpp|cxx)\b/.test(macros),
    // These often stand under a condition, so that one which cannot be had is left for the loader to miss.
    requirements: neededExtensions(macros).map((other) => ({
      ...{ kind: 'extension', name: extensionName(other), optional: true },
      said: `${file.name} depends on ${other}`,
    })),
  };
}
