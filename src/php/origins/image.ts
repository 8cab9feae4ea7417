// PHP from any image that has one. What the image lacks is added its own way, and everything in it runs as the cell's platform.

import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import { DEBIAN_SUITES } from '../../distribution/debian.js';
import { findDistribution } from '../../distribution/distributions.js';
import { capabilitiesOfRelease } from '../../matrix/capabilities.js';
import type { Target } from '../../matrix/cells.js';
import { flagsOf } from '../../matrix/fit-to-tree.js';
import type { InstalledSpec } from '../../matrix/source-spec.js';
import { EXTENSIONS, withDependencies } from '../../matrix/tables/extensions.js';
import { librariesOf } from '../../matrix/tables/presets.js';
import { digestInRegistry } from '../../source/download/image-registry.js';
import type { Layer } from '../images/layers.js';
import type { PhpDescription } from '../installed/description.js';
import { describePhp, lackedBy, platformOf } from '../installed/description.js';
import { imageFor, lacksPlatform } from '../installed/named-image.js';
import { installedSetup, installedSource } from '../installed/setup.js';
import type { PhpProvider, ProviderContext } from '../provider.js';

const BUILD_PROGRAMS = ['autoconf', 'cc', 'make'];

const nameOf = ({ source }: Target): string => (source as InstalledSpec).reference;

interface Stage {
  readonly image: string;
  readonly php: PhpDescription;
}

export const provider: PhpProvider = {
  async fetch(target, context, pin) {
    const name = nameOf(target);
    const { image, digest } = await imageFor(name, target.platform, context, pin);
    const php = await describePhp(image, name, context);
    const actual = platformOf(php);
    if (actual !== target.platform)
      throw lacksPlatform(name, target.platform, `its PHP is for ${actual?.arch ?? 'another'}`);
    return installedSource(php.version, { digest });
  },

  async setUp(target, { tree }, context) {
    const { engine, toolchains, progress } = context;
    const { platform } = target;
    const { image: first } = await imageFor(nameOf(target), platform, context, tree.revision.digest);
    let stage: Stage = { image: first, php: await describePhp(first, nameOf(target), context) };
    for (const step of [withExtensions, withPackages, withCompiler]) stage = await step(stage, target, context);

    const { image, php } = stage;
    const isNative = platform === engine.info.platform && php.has.includes('static-gcc');
    const compiler = isNative ? undefined : (): Promise<string> => toolchains.slimWith(['gcc', 'libc6-dev'], progress);
    // uname in a 32-bit container names the kernel's architecture.
    const triplet = php.systems.includes('alpine') ? platform.triplet.replace('-gnu', '-musl') : platform.triplet;
    const argumentsFor = (cflags: readonly string[]): string[] => {
      const flags = ['-g', '-O2', ...cflags].join(' ');
      return [`--build=${triplet}`, `CFLAGS=${flags}`, `CXXFLAGS=${flags}`, '--enable-option-checking=fatal'];
    };
    return installedSetup(target, image, php, { gcov: 'gcov', argumentsFor, compiler }, context);
  },

  async offers(name, target, { tree }, context) {
    const { image } = await imageFor(nameOf(target), target.platform, context, tree.revision.digest);
    const php = await describePhp(image, nameOf(target), context);
    // Where PHP is the system's package, its extensions are too.
    return lackedBy(php, [name]).length === 0 || php.has.includes('packaged-php');
  },

  currentPin: (target, _, signal) => digestInRegistry(nameOf(target), signal),
};

async function withExtensions(stage: Stage, target: Target, context: ProviderContext): Promise<Stage> {
  const { php } = stage;
  const lacked = lackedBy(php, target.extensions);
  if (lacked.length === 0) return stage;
  const bundled = capabilitiesOfRelease(php.version);
  const system = findDistribution(php.systems);
  let next = stage;
  if (php.has.includes('docker-php-ext-install')) {
    // Each comes after those that it needs.
    const names = lacked
      .filter((name) => bundled.extensions.has(name) && !EXTENSIONS[name]?.sapi)
      .sort((a, b) => withDependencies([a]).length - withDependencies([b]).length);
    const headers = names.includes('sockets') && system?.name === 'Alpine' ? ['linux-headers'] : [];
    next = await install(
      next,
      [...librariesOf(names), ...headers].map((one) => system?.packageFor(one) ?? one),
      target,
      context,
    );
    // phpize turns the extension itself on.
    const words = names.map((name) => [name, ...flagsOf(name, bundled).slice(1)].join(' '));
    if (names.length > 0)
      next = await add(
        next,
        { command: ['/tmp/install-extensions.sh', ...words], folders: ['system'], what: sample(names) },
        target,
        context,
      );
  } else if (system && php.has.includes('packaged-php')) {
    next = await install(
      next,
      lacked.map((name) => system.phpPackage(minorOf(php), name)),
      target,
      context,
    );
  }
  const absent = lackedBy(next.php, target.extensions);
  const still = absent.filter((name) => !target.optional?.includes(name));
  if (absent.length > still.length)
    context.warn(
      `the image ${nameOf(target)} lacks ${absent.join(', ')}, which the project can use. Tests may skip for that`,
    );
  if (still.length === 0) return next;
  const how = php.has.includes('docker-php-ext-install')
    ? `, as with "RUN pecl install ${still[0]} && docker-php-ext-enable ${still[0]}"`
    : '';
  const hint = `Add ${still.length > 1 ? 'them' : 'it'} in the image's Dockerfile${how}, or name an outside extension under "needs".`;
  throw new PhpMatrixError(
    'build',
    `the image ${nameOf(target)} lacks ${still.join(', ')}, and has no way to install that`,
    hint,
  );
}

function withPackages(stage: Stage, target: Target, context: ProviderContext): Promise<Stage> {
  const valgrind = target.valgrind && !stage.php.has.includes('valgrind') ? ['valgrind', 'libc6-dbg'] : [];
  const system = findDistribution(stage.php.systems);
  const names = [...target.build.packages, ...valgrind].map((name) => name.replace(/:.*/, ''));
  return install(
    stage,
    names.map((name) => system?.packageFor(name) ?? name),
    target,
    context,
  );
}

async function withCompiler(stage: Stage, target: Target, context: ProviderContext): Promise<Stage> {
  const { modules = [] } = context;
  if (modules.length === 0) return stage;
  const { php } = stage;
  const system = findDistribution(php.systems);
  const tools = BUILD_PROGRAMS.every((name) => php.has.includes(name)) ? [] : (system?.buildTools ?? BUILD_PROGRAMS);
  const headers =
    !php.phpize && system && php.has.includes('packaged-php') ? [system.phpPackage(minorOf(php), 'dev')] : [];
  const next = await install(stage, [...tools, ...headers], target, context);
  const { phpize } = next.php;
  if (!phpize) {
    const hint = `Add PHP's development files to it, or use an official image or apt:${Object.keys(DEBIAN_SUITES).at(-1)}.`;
    throw new PhpMatrixError(
      'build',
      `the image ${nameOf(target)} has no phpize, so ${modules[0]?.name} cannot be built in it`,
      hint,
    );
  }
  const command = ['/tmp/open-headers.sh', phpize.replace(/phpize([^/]*)$/, 'php-config$1')];
  return add(next, { command, folders: ['system'], what: "PHP's headers" }, target, context);
}

/** `names` are as the image's own system has them. */
async function install(
  stage: Stage,
  names: readonly string[],
  target: Target,
  context: ProviderContext,
): Promise<Stage> {
  if (names.length === 0) return stage;
  const [system, packages] = [findDistribution(stage.php.systems), [...new Set(names)].sort()];
  const what = sample(packages, 8);
  const hint = `Add ${what} in the image's Dockerfile, or check the names.`;
  if (!system)
    throw new PhpMatrixError('build', `the image ${nameOf(target)} needs ${what}, and has neither apt nor apk`, hint);
  return add(stage, { command: [...system.install, ...packages], folders: ['base'], what, hint }, target, context);
}

async function add(
  { image: parent }: Stage,
  layer: Omit<Layer, 'parent'>,
  target: Target,
  context: ProviderContext,
): Promise<Stage> {
  const image = await context.toolchains.layers.add({ ...layer, parent }, context.progress);
  return { image, php: await describePhp(image, nameOf(target), context) };
}

function minorOf({ version }: PhpDescription): string {
  return version.replace(/\.\d+$/, '');
}
