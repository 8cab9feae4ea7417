import { join } from 'node:path';
import { z } from 'zod';
import { keyOf } from '../core/digest.js';
import { asError, LoggedError } from '../core/error.js';
import { readCachedJson, writeAtomically } from '../core/files/atomic-file.js';
import { packagesWanted } from '../distribution/libraries.js';
import type { Module } from '../project/modules.js';
import { ExtensionFailed } from './build/builder.js';
import type { ProviderContext } from './provider.js';

/** For one failure. A further guess is seldom right, and each costs a configure. */
const GUESSES = 2;
const MAX_LIBRARIES = 8;

/**
 * Builds extensions, with the libraries that they turn out to want. A guess at Debian's package is kept only if it gets
 * the build past its error, and is remembered for next time.
 */
export async function withWantedLibraries<T>(
  modules: readonly Module[],
  { settings, signal, warn, progress }: ProviderContext,
  build: (packages: readonly string[]) => Promise<T>,
): Promise<T> {
  if (modules.length === 0) return build([]);
  const key = keyOf(modules.map(({ name, folder, configure, packages }) => [name, folder, configure, packages]));
  const path = join(settings.cacheDir, 'installed', `${key}.libraries.json`);
  const remembered = z
    .array(z.string())
    .catch([])
    .parse(await readCachedJson(path));
  const attempt = (packages: readonly string[]): Promise<{ result: T } | Error> =>
    build(packages).then(
      (result) => ({ result }),
      (error: unknown) => (signal.aborted ? Promise.reject(error) : asError(error)),
    );
  let packages = remembered;
  let outcome = await attempt(packages);
  // Another release or system may not have what was remembered.
  if (packages.length > 0 && outcome instanceof Error && !(outcome instanceof LoggedError))
    [packages, outcome] = [[], await attempt([])];

  while (outcome instanceof ExtensionFailed && packages.length < MAX_LIBRARIES) {
    const failure: ExtensionFailed = outcome;
    const guesses = packagesWanted(failure.message.slice(failure.extension.length), failure.extension).filter(
      (name) => !packages.includes(name),
    );
    if (guesses.length === 0) throw failure;
    for (const guess of guesses.slice(0, GUESSES)) {
      progress(`trying with ${guess}`);
      const next = await attempt([...packages, guess]);
      if (next instanceof Error && (!(next instanceof ExtensionFailed) || next.message === failure.message)) continue;
      [packages, outcome] = [[...packages, guess], next];
      await writeAtomically(path, JSON.stringify(packages));
      break;
    }
    if (outcome !== failure) continue;
    const hint = `It seems to want a library, and ${guesses.slice(0, GUESSES).join(' or ')} did not help. Name Debian's package in phpmatrix.yml:\nextension:\n  packages: [${[...packages, 'libNAME-dev'].join(', ')}]`;
    throw new LoggedError('build', failure.message, false, hint);
  }
  if (outcome instanceof Error) throw outcome;
  if (packages.length > remembered.length)
    warn(
      `the build wanted ${packages.join(', ')}, and got that. To save the search on other machines, add "packages: [${packages.join(', ')}]" under "extension"`,
    );
  return outcome.result;
}
