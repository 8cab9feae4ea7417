// PHP from Debian's own packages. The system around it is native, so that only PHP itself is ever emulated.

import semver from 'semver';
import { PhpMatrixError } from '../../core/error.js';
import { crossCompiler, DEBIAN, qualified } from '../../distribution/debian.js';
import type { Target } from '../../matrix/cells.js';
import type { InstalledSpec } from '../../matrix/source-spec.js';
import { sourceInstead } from '../../matrix/source-spec.js';
import { compilerArguments } from '../build/recipe.js';
import type { Layer } from '../images/layers.js';
import { aptIndexOf, versionInMirror } from '../installed/apt-index.js';
import type { AptPackage } from '../installed/apt-packages.js';
import { findPackage, packageOfExtension, withNeededPackages } from '../installed/apt-packages.js';
import { describePhp, lackedBy } from '../installed/description.js';
import { installedSetup, installedSource } from '../installed/setup.js';
import type { PhpProvider, ProviderContext } from '../provider.js';

const COMPILER = ['gcc', 'libc6-dev'];
/** What Debian's phpize calls. */
const AUTOTOOLS = ['autoconf', 'automake', 'file', 'libtool', 'make', 'pkg-config', 'shtool'];
/** PHP's headers include theirs. */
const HEADERS = ['libc6-dev', 'libpcre2-dev', 'libssl-dev'];

const minorOf = ({ source }: Target): string => (source as InstalledSpec).reference;

export const provider: PhpProvider = {
  async fetch(target, context, pin) {
    const { version } = await aptIndexOf(minorOf(target), target, context, pin);
    return installedSource(semver.coerce(version.replace(/^\d+:/, ''))?.version ?? version, {
      packageVersion: version,
    });
  },

  async setUp(target, { tree }, context) {
    const { toolchains, progress } = context;
    const { distro, platform, extensions } = target;
    const minor = minorOf(target);
    const { packages } = await aptIndexOf(minor, target, context, tree.revision.packageVersion);
    const compiles = !!context.modules?.[0];
    const withCompiler = (): Promise<string> =>
      toolchains.slimWith([...COMPILER, ...(compiles ? AUTOTOOLS : [])], progress, distro);
    const parent = await (compiles ? withCompiler() : toolchains.slim(progress, distro));
    const image = await toolchains.layers.add({ parent, ...layerFor(target, packages, context) }, progress);

    const php = await describePhp(image, `apt:${minor}`, context);
    const lacked = lackedBy(php, extensions);
    if (lacked.length > 0) {
      const hint = `For an extension that PHP bundles, use ${sourceInstead(minor)}. For any other, name it under "needs".`;
      throw new PhpMatrixError(
        'build',
        `Debian ${distro} has no package of ${lacked.join(', ')} for PHP ${minor}`,
        hint,
      );
    }
    const argumentsFor = (cflags: readonly string[]): string[] => [
      ...compilerArguments(target, cflags),
      `--with-libdir=lib/${platform.multiarch}`,
    ];
    return installedSetup(
      target,
      image,
      php,
      { gcov: `${platform.triplet}-gcov`, argumentsFor, compiler: withCompiler },
      context,
    );
  },

  async offers(name, target, { tree }, context) {
    const { packages } = await aptIndexOf(minorOf(target), target, context, tree.revision.packageVersion);
    return packageOfExtension(packages, minorOf(target), name) !== undefined;
  },

  currentPin: (target, settings, signal) => versionInMirror(minorOf(target), target, settings, signal),
};

function layerFor(target: Target, index: readonly AptPackage[], context: ProviderContext): Omit<Layer, 'parent'> {
  const { platform, build, extensions, valgrind } = target;
  const [minor, own, modules] = [minorOf(target), context.engine.info.platform, context.modules ?? []];
  const ofPhp = (name: string): AptPackage | undefined => findPackage(index, name.replace(/:native$/, ''));
  const { unpack, libraries } = withNeededPackages(index, [
    ...['cli', 'cgi', 'dev'].flatMap((part) => findPackage(index, DEBIAN.phpPackage(minor, part)) ?? []),
    ...extensions.flatMap((name) => packageOfExtension(index, minor, name) ?? []),
    ...build.packages.flatMap((name) => ofPhp(name) ?? []),
  ]);
  const language = modules.some(({ usesCxx }) => usesCxx) ? 'g++' : 'gcc';
  const compiler = platform === own ? [language] : [crossCompiler(platform, language)];
  const others = [
    ...libraries,
    ...build.packages.filter((name) => !ofPhp(name)),
    ...(modules.length > 0 ? [...compiler.map((name) => `${name}:native`), ...HEADERS] : []),
    ...(valgrind ? ['valgrind:native', 'libc6-dbg'] : []),
    ...(extensions.includes('sockets') ? ['iproute2:native'] : []),
  ].map((name) => qualified(name, platform, own));
  return {
    command: [
      '/tmp/unpack-php.sh',
      minor,
      [...new Set(others)].sort().join(' '),
      ...unpack.map(({ file, checksum }) => `${file}=${checksum}`),
    ],
    folders: ['debian', 'system'],
    env: platform.endian === own.endian ? undefined : { BYTE_ORDER: platform.endian },
    what: `PHP ${minor} for ${platform.arch}`,
    hint: `Check the package names. A mirror may list files that it does not serve: set PHPMATRIX_MIRROR to another, or use ${sourceInstead(minor)}.`,
  };
}
