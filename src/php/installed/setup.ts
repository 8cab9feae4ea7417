// What the origins share whose PHP is ready made.

import { MODULES_DIR } from '../../engine/layout.js';
import { capabilitiesOfRelease } from '../../matrix/capabilities.js';
import type { Target } from '../../matrix/cells.js';
import { originOf } from '../../matrix/source-spec.js';
import type { Revision } from '../../results/schemas/facts.js';
import type { Source } from '../../source/fetch.js';
import { SHARED_CACHE } from '../../source/fetch.js';
import type { PhpSetup, ProviderContext } from '../provider.js';
import type { PhpDescription } from './description.js';

/** Such a PHP has no tree: only a version, and what that release is known to have. */
export function installedSource(version: string, revision: Revision): Source {
  const tree = { inputs: new Map(), testFiles: [], regenerate: false, revision, read: () => [] };
  return { tree, version, capabilities: capabilitiesOfRelease(version), cacheScope: SHARED_CACHE };
}

interface Compiling {
  readonly gcov: string;
  /** What an extension's configure needs in order to use this compiler, with these flags. */
  readonly argumentsFor: (cflags: readonly string[]) => string[];
  readonly compiler?: PhpSetup['compiler'];
}

export function installedSetup(
  { source, extensions, build }: Target,
  image: string,
  php: PhpDescription,
  { gcov, argumentsFor, compiler }: Compiling,
  { toolchains }: ProviderContext,
): PhpSetup {
  // An extension must agree with PHP on the size of a file's offset, which is in the structures that they share.
  const largeFiles = php.has.includes('large-files') ? ['-D_LARGEFILE_SOURCE', '-D_FILE_OFFSET_BITS=64'] : [];
  return {
    php: { image, how: toolchains.layers.made.has(image) ? 'clean' : 'cached', compiled: 0, configure: [] },
    compiler,
    installation: {
      ...{ origin: originOf(source), programs: php.programs, runner: php.runner, phpize: php.phpize, gcov },
      ...{ extensionFolder: MODULES_DIR, hasCounters: build.coverage, scripts: 'installed' },
      modules: [...php.loaded, ...php.spare.filter(({ name }) => extensions.includes(name))],
    },
    extensionArguments: (coverage) => [
      ...argumentsFor(['-Wall', ...largeFiles, ...(coverage ? ['-O0', '--coverage'] : [])]),
      // libtool leaves --coverage out when it links a module.
      ...(coverage ? ['LDFLAGS=-lgcov'] : []),
    ],
  };
}
