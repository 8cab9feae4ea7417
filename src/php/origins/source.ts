// PHP from a release, a branch or a folder, compiled by us.

import { keyOf } from '../../core/digest.js';
import { sample } from '../../core/text/quantity.js';
import { qualified } from '../../distribution/debian.js';
import { contentsOf, imageFiles } from '../../engine/archive.js';
import { BUILD_DIR, MODULES_DIR, TEST_DIR } from '../../engine/layout.js';
import type { Target } from '../../matrix/cells.js';
import type { Source } from '../../source/fetch.js';
import { fetchSource } from '../../source/fetch.js';
import { currentRevision } from '../../source/pinning.js';
import type { BuildObserver } from '../build/compile.js';
import { ownStep } from '../build/compile.js';
import type { PhpJob } from '../build/job.js';
import { NO_FAMILY } from '../build/lineage.js';
import { extensionArguments, packagesOfBuild, recipeFor } from '../build/recipe.js';
import { WARNINGS_LABEL } from '../build/warnings.js';
import type { Toolchains } from '../images/toolchains.js';
import type { PhpProvider } from '../provider.js';

const INSTALLATION = {
  origin: 'source',
  programs: {
    cli: `${TEST_DIR}/sapi/cli/php`,
    cgi: `${TEST_DIR}/sapi/cgi/php-cgi`,
    fpm: `${TEST_DIR}/sapi/fpm/php-fpm`,
    phpdbg: `${TEST_DIR}/sapi/phpdbg/phpdbg`,
  },
  runner: `${TEST_DIR}/run-tests.php`,
  extensionFolder: MODULES_DIR,
  // make-phpize.sh puts it there.
  phpize: '/home/php/kit/bin/phpize',
  scripts: 'source',
} as const;

export const provider: PhpProvider = {
  fetch: (target, context, pin) => fetchSource(target.source, context, pin),
  async setUp(target, source, { engine, toolchains, progress }) {
    const { build, platform } = target;
    const names = build.packages
      .slice(packagesOfBuild(target).length)
      .map((name) => qualified(name, platform, engine.info.platform));
    const layer = {
      command: ['install-packages.sh', ...names],
      folders: [],
      what: sample(names),
      role: 'build' as const,
      labels: NO_FAMILY,
    };
    return {
      php: await phpJob(target, source, toolchains, progress),
      addPackages:
        names.length > 0 ? { names, to: (parent) => toolchains.layers.add({ ...layer, parent }, progress) } : undefined,
      installation: { ...INSTALLATION, gcov: `${platform.triplet}-gcov`, hasCounters: build.coverage },
      extensionArguments: (coverage) => extensionArguments(target, coverage),
    };
  },
  currentPin: (target, settings, signal) => currentRevision(target.source, settings, signal),
};

async function phpJob(
  target: Target,
  { tree, version, capabilities, cacheScope }: Source,
  toolchains: Toolchains,
  progress: BuildObserver['progress'],
): Promise<PhpJob> {
  const recipe = recipeFor(target, version, capabilities);
  const tools = [
    target.platform,
    recipe.packages,
    progress,
    { distro: target.distro, image: target.build.image },
  ] as const;
  const scripts = await imageFiles('build');
  const made = [
    await toolchains.describe(...tools),
    recipe.configure,
    recipe.commands,
    recipe.extensions,
    contentsOf(scripts),
  ];
  return {
    ...{ name: 'php', scripts, tree, folder: BUILD_DIR, configure: recipe.configure, cache: cacheScope },
    key: keyOf([...made, WARNINGS_LABEL, tree.regenerate, cacheScope]),
    env: {
      configure: ownStep(recipe, 'configure') ?? { REGENERATE: tree.regenerate ? '1' : '' },
      make: ownStep(recipe, 'make') ?? {},
    },
    toolchain: () => toolchains.forPlatform(...tools),
  };
}
