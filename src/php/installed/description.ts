// What an image says of the PHP in it.

import { join, posix } from 'node:path';
import semver from 'semver';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import { groupBy } from '../../core/order.js';
import { contentsOf, imageFiles } from '../../engine/archive.js';
import { CommandFailed } from '../../engine/container.js';
import { OLDEST_PHP } from '../../matrix/source-spec.js';
import type { Platform } from '../../platform/platforms.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { extensionName } from '../../project/requirements.js';
import type { PhpInstallation, SharedModule } from '../installation.js';
import type { ProviderContext } from '../provider.js';

export interface PhpDescription {
  /** From its /etc/os-release. */
  readonly systems: readonly string[];
  readonly version: string;
  /** The start of the binary, in hex. */
  readonly elf: string;
  readonly programs: PhpInstallation['programs'];
  readonly phpize?: string;
  readonly runner?: string;
  readonly builtIn: readonly string[];
  /** Those that its own settings load, in that order. */
  readonly loaded: readonly SharedModule[];
  /** Those that it has, and does not load. */
  readonly spare: readonly SharedModule[];
  /** Programs and traits, as images/describe/describe.sh names them. */
  readonly has: readonly string[];
}

const SECONDS = 120;
const ZEND_EXTENSIONS = ['opcache', 'xdebug'];

/** Asks the image once, and remembers. `name` is how errors refer to it. */
export async function describePhp(
  image: string,
  name: string,
  { engine, settings, signal }: ProviderContext,
): Promise<PhpDescription> {
  const [scripts, found] = await Promise.all([imageFiles('describe'), engine.images.find(image)]);
  const path = join(settings.cacheDir, 'installed', `${keyOf([found?.id, contentsOf(scripts)])}.json`);
  const known = await readCachedJson<string>(path);
  if (typeof known === 'string') return parseDescription(known, name);
  const output = await engine.withContainer(
    { image, tmpfs: { '/tmp': 'rw,exec,mode=1777' } },
    signal,
    async (container) => {
      await container.upload('/tmp', scripts);
      return container
        .run(['/tmp/describe.sh'], { signal: AbortSignal.timeout(SECONDS * 1000) })
        .catch((error: unknown) => {
          if (!(error instanceof CommandFailed)) throw error;
          const hint = 'Check that a user other than root can run "php -v" in it.';
          throw new PhpMatrixError('source', `the PHP of ${name} does not start\n${indent(error.output)}`, hint);
        });
    },
  );
  const description = parseDescription(output, name);
  await writeAtomically(path, JSON.stringify(output));
  return description;
}

export function parseDescription(output: string, name: string): PhpDescription {
  const lines = groupBy(
    output.split('\n').map((line) => line.split('\t')),
    ([key]) => key,
  );
  const all = (key: string): string[] => lines.get(key)?.flatMap(([, value]) => value || []) ?? [];
  const one = (key: string): string | undefined => all(key)[0];
  const [cli, version] = [one('cli'), semver.coerce(one('version'))?.version];
  if (!cli || !version)
    throw new PhpMatrixError(
      'source',
      `${name} has no php on its PATH`,
      'Name an image with the command-line PHP, such as image:php:8.4-cli.',
    );
  if (!semver.satisfies(version, `>=${OLDEST_PHP}`))
    throw new PhpMatrixError(
      'source',
      `${name} has PHP ${version}`,
      `The oldest version that can be tested is ${OLDEST_PHP}.`,
    );
  const moduleAt = (path: string, loader?: string): SharedModule => {
    const own = posix.basename(path, '.so');
    return { name: own, path, loader: loader ?? (ZEND_EXTENSIONS.includes(own) ? 'zend_extension' : 'extension') };
  };
  const builtIn = all('builtIn').map(extensionName);
  const listed = all('loads').map((line) => moduleAt(line.slice(line.indexOf(' ') + 1), line.split(' ', 1)[0]));
  const loaded = listed.filter(
    (module, at) => !builtIn.includes(module.name) && listed.findIndex((other) => other.name === module.name) === at,
  );
  return {
    ...{
      version,
      elf: one('elf') ?? '',
      phpize: one('phpize'),
      runner: one('runner'),
      builtIn,
      loaded,
      has: all('has'),
    },
    systems: all('system').flatMap((ids) => ids.split(' ')),
    programs: { cli, cgi: one('cgi'), fpm: one('fpm'), phpdbg: one('phpdbg') },
    spare: all('module')
      .map((path) => moduleAt(path))
      .filter((module) => !loaded.some((other) => other.name === module.name)),
  };
}

/** The extensions and programs among these that it does not have. */
export function lackedBy({ builtIn, loaded, spare, programs }: PhpDescription, wanted: readonly string[]): string[] {
  const present = [
    ...builtIn,
    ...[...loaded, ...spare].map(({ name }) => name),
    programs.fpm && 'fpm',
    programs.phpdbg && 'phpdbg',
  ];
  return wanted.filter((name) => !present.includes(name));
}

/** The platform that its binary is for. */
export function platformOf({ elf }: PhpDescription): Platform | undefined {
  const header = Buffer.from(elf.padEnd(40, '0'), 'hex');
  const isBig = header[5] === 2;
  const machine = isBig ? header.readUInt16BE(18) : header.readUInt16LE(18);
  return PLATFORMS.find(
    (one) => one.elf.machine === machine && one.intSize === 4 * (header[4] ?? 0) && (one.endian === 'big') === isBig,
  );
}
