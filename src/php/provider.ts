import type { Settings } from '../core/settings.js';
import type { Target } from '../matrix/cells.js';
import { originOf } from '../matrix/source-spec.js';
import type { Module } from '../project/modules.js';
import type { AptContext } from '../source/download/debian.js';
import type { Source } from '../source/fetch.js';
import type { BuildJobs } from './build/builder.js';
import type { Toolchains } from './images/toolchains.js';
import type { PhpInstallation } from './installation.js';

/** What a provider may use on the cell's engine. */
export interface ProviderContext extends AptContext {
  readonly toolchains: Toolchains;
  /** The extensions that phpize is to build on it. */
  readonly modules?: readonly Module[];
  /** Asks what a package or a tag stands for now, even if that was asked today. */
  readonly refresh?: boolean;
}

/** How to get one target's PHP. */
export interface PhpSetup extends Omit<BuildJobs, 'extensions'> {
  /** An image with a native gcc, if PHP's own has none. */
  readonly compiler?: () => Promise<string>;
  readonly installation: Omit<PhpInstallation, 'image'>;
  /** What an extension's configure needs in order to compile for it. */
  readonly extensionArguments: (coverage: boolean) => string[];
}

/** One origin of PHP. It is the export `provider` of the file in origins/ that has its name. */
export interface PhpProvider {
  /** Finds out which PHP the target has now, or at `pin`. Nothing is compiled yet. */
  fetch(target: Target, context: ProviderContext, pin?: string): Promise<Source>;
  setUp(target: Target, source: Source, context: ProviderContext): Promise<PhpSetup>;
  /** Whether it has this extension ready made, though PHP does not bundle it. */
  offers?(name: string, target: Target, source: Source, context: ProviderContext): Promise<boolean>;
  /** The pin that stands for what `fetch` would get now, if that can move and can be told without an engine. */
  currentPin(target: Target, settings: Settings, signal: AbortSignal): Promise<string | undefined>;
}

export async function providerOf({ source }: Target): Promise<PhpProvider> {
  return ((await import(/* @vite-ignore */ `./origins/${originOf(source)}.js`)) as { provider: PhpProvider }).provider;
}
