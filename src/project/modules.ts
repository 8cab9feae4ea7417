import { homedir } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import type { ModuleChoices } from './choices.js';
import type { Listing } from './listing.js';
import { listProject } from './listing.js';
import { neededExtensions, withoutComments } from './m4.js';
import type { ManifestFile } from './manifest-file.js';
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
  return moduleOf(listProject(folder), file, choices);
}

/** `listing` has the files of the extension's folder. */
export function moduleOf(
  { root: folder, files, textOf }: Listing,
  config: ManifestFile,
  choices: ModuleChoices = {},
): Module {
  const macros = withoutComments(config.text);
  const name = /PHP_NEW_EXTENSION\(\s*\[?(\w+)/.exec(macros)?.[1] ?? basename(folder);
  const { configure = [], packages = [] } = choices;
  // One that stands under a condition is needed for sure only if a flag turns it on.
  const need = (other: string, isSure: boolean, said: string): Requirement => {
    const isAsked = configure.some((flag) => new RegExp(`^--(enable|with)-(\\w+-)*${other}(=yes)?$`, 'i').test(flag));
    return { kind: 'extension', name: extensionName(other), optional: !isSure && !isAsked, said };
  };
  const sources = files.filter((path) => /\.(c|cc|cpp)$/.test(path));
  return {
    ...{ name: extensionName(name), folder, configure, packages },
    usesCxx: /\b(PHP_REQUIRE_CXX|AC_PROG_CXX|PHP_CXX_COMPILE_STDCXX)\b|\.(cc|cpp|cxx)\b/.test(macros),
    requirements: [
      ...neededExtensions(macros).map((other) => need(other, false, `${config.name} depends on ${other}`)),
      ...sources.flatMap((path) =>
        moduleDependencies(textOf(path)).map(({ other, isSure }) => need(other, isSure, `${path} depends on ${other}`)),
      ),
    ],
  };
}

/** The entries of the table that PHP checks when it loads a module. */
function moduleDependencies(code: string): { other: string; isSure: boolean }[] {
  const table = /zend_module_dep\b[^;]*;/.exec(code)?.[0].replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '') ?? '';
  let depth = 0;
  return [...table.matchAll(/#\s*(if|endif)|ZEND_MOD_(REQUIRED|OPTIONAL)(?:_EX)?\(\s*"(\w+)"/g)].flatMap(
    ([, directive, kind, other]) => {
      depth += Number(directive === 'if') - Number(directive === 'endif');
      return other ? [{ other, isSure: kind === 'REQUIRED' && depth === 0 }] : [];
    },
  );
}
