// Gives a target its PHP, with all that a project needs on top of it.

import { asError, LoggedError } from '../core/error.js';
import { DEBIAN_SUITES, nearestDebianPhp } from '../distribution/debian.js';
import type { Target } from '../matrix/cells.js';
import type { OutsideExtension } from '../project/subject.js';
import { measuredSuites } from '../project/subject.js';
import type { ProjectFiles } from '../source/disk/project-files.js';
import type { FetchedModule } from '../source/download/pecl.js';
import { fetchModule } from '../source/download/pecl.js';
import type { Source } from '../source/fetch.js';
import type { BuildJobs, BuiltImage } from './build/builder.js';
import { ExtensionFailed } from './build/builder.js';
import { extensionJobs } from './extension.js';
import type { PhpInstallation } from './installation.js';
import type { PhpSetup, ProviderContext } from './provider.js';
import { providerOf } from './provider.js';
import { withWantedLibraries } from './wanted-libraries.js';

export interface PhpOrder {
  readonly target: Target;
  readonly source: Source;
  readonly project?: ProjectFiles;
  /** Whether the coverage of the project's PHP code is wanted. */
  readonly measuresPhp?: boolean;
  readonly build: (jobs: BuildJobs) => Promise<BuiltImage>;
}

export interface ProvidedPhp extends Pick<PhpSetup, 'compiler'> {
  readonly php: PhpInstallation;
  readonly built: BuiltImage;
}

const PCOV = 'pcov';

export async function providePhp(order: PhpOrder, context: ProviderContext): Promise<ProvidedPhp> {
  const { target, source, project } = order;
  const outside = project?.subject.outside ?? [];
  if (!project || measuredSuites(project.subject).length === 0) return provideWith(outside, order, context);
  const measuresPhp = order.measuresPhp === true;
  const marked = (provided: ProvidedPhp, traits: Partial<PhpInstallation>): ProvidedPhp => ({
    ...provided,
    php: { ...provided.php, ...traits },
  });
  if ([...outside, ...project.subject.needs].some(({ name }) => name === PCOV) || target.extensions.includes(PCOV))
    return marked(await provideWith(outside, order, context), { measuresPhp });

  // A package costs next to nothing, and with it every command shares one image.
  const isWorthIt = measuresPhp || (await (await providerOf(target)).offers?.(PCOV, target, source, context));
  const result = isWorthIt ? await provideWith([...outside, { name: PCOV }], order, context).catch(asError) : undefined;
  if (result && !(result instanceof Error)) return marked(result, { measuresPhp, hasSparePcov: true });
  context.signal.throwIfAborted();
  // Only a build that failed is too long to try again.
  if (result instanceof LoggedError && !(result instanceof ExtensionFailed && result.extension === PCOV)) throw result;
  const noCoverage = result && `PHP code needs pcov: ${result.message.split('\n', 1)[0]}`;
  return marked(await provideWith(outside, order, context), { noCoverage });
}

async function provideWith(
  outside: readonly OutsideExtension[],
  order: PhpOrder,
  given: ProviderContext,
): Promise<ProvidedPhp> {
  const { source, project, build } = order;
  const provider = await providerOf(order.target);
  const offered: string[] = [];
  const fetched: FetchedModule[] = [];
  const debianImage = (): Promise<string> => given.toolchains.slim(given.progress);
  for (const one of outside) {
    if (!one.version && (await provider.offers?.(one.name, order.target, source, given))) offered.push(one.name);
    else
      fetched.push(
        await fetchModule(one, DEBIAN_SUITES[nearestDebianPhp(source.version)] ?? '', { ...given, debianImage }),
      );
  }
  const { needs = [], extension = [] } = project?.subject ?? {};
  const modules = [fetched.map(({ module }) => module), needs, extension].flat();
  const context = { ...given, modules };
  return withWantedLibraries(modules, context, async (libraries) => {
    const target = withAdditions(order.target, offered, libraries);
    const setup = await provider.setUp(target, source, context);
    const extensions = project ? await extensionJobs(project, fetched, target, source.cacheScope, setup) : [];
    const built = await build({ php: setup.php, addPackages: setup.addPackages, extensions });
    const releases = new Map(fetched.map(({ module, release }) => [module.name, release]));
    return {
      php: { ...setup.installation, image: built.image, hasOwnModules: modules.length > 0 },
      built: {
        ...built,
        ...(built.parts && { parts: built.parts.map((part) => ({ ...part, release: releases.get(part.name) })) }),
      },
      compiler: setup.compiler,
    };
  });
}

function withAdditions(target: Target, extensions: readonly string[], packages: readonly string[]): Target {
  return {
    ...target,
    extensions: [...target.extensions, ...extensions],
    build: { ...target.build, packages: [...target.build.packages, ...packages] },
    projectPackages: [...(target.projectPackages ?? []), ...packages],
  };
}
