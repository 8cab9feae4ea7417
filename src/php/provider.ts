import type { Target } from '../matrix/cells.js';
import { originOf } from '../matrix/tables/origins.js';
import type { AptContext } from '../source/download/debian.js';
import type { Source } from '../source/fetch.js';
import type { PhpJob } from './build/job.js';
import type { Toolchains } from './images/toolchains.js';
import type { PhpInstallation } from './installation.js';

/** What a provider may use on the cell's engine. */
export interface ProviderContext extends AptContext {
  readonly toolchains: Toolchains;
}

/** How to get one target's PHP. */
export interface PhpSetup {
  /** The build that makes its image. */
  readonly php: PhpJob;
  readonly installation: Omit<PhpInstallation, 'image'>;
  /** What an extension's configure needs in order to compile for it. */
  readonly extensionArguments: (coverage: boolean) => string[];
}

/** One origin of PHP. It is the export `provider` of the file in origins/ that has its name. */
export interface PhpProvider {
  /** Finds out which PHP the target has now, or at `pin`. Nothing is compiled yet. */
  fetch(target: Target, context: ProviderContext, pin?: string): Promise<Source>;
  setUp(target: Target, source: Source, context: ProviderContext): Promise<PhpSetup>;
}

export async function providerOf({ source }: Target): Promise<PhpProvider> {
  return ((await import(`./origins/${originOf(source)}.js`)) as { provider: PhpProvider }).provider;
}
