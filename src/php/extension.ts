import { posix, relative } from 'node:path';
import { keyOf } from '../core/digest.js';
import { slashed } from '../core/files/paths.js';
import { contentsOf, imageFiles } from '../engine/archive.js';
import { BUILD_DIR, PROJECT } from '../engine/layout.js';
import type { Target } from '../matrix/cells.js';
import type { Module } from '../project/modules.js';
import type { ProjectFiles } from '../source/disk/project-files.js';
import type { FetchedModule } from '../source/download/pecl.js';
import { SHARED_CACHE } from '../source/fetch.js';
import type { Tree } from '../source/tree.js';
import type { BuildJob } from './build/job.js';
import type { PhpSetup } from './provider.js';

/** What no extension's build reads, so that editing it compiles nothing. */
const NO_INPUT = /(^|\/)(\.[^/]+|tests|docs?)(\/|$)|\.(phpt|md|ya?ml|lock)$|(^|\/)(package\.xml|composer\.json)$/;

/** The builds that add a project's extensions to a PHP, in order. */
export async function extensionJobs(
  { subject, tree, needs }: ProjectFiles,
  fetched: readonly FetchedModule[],
  target: Target,
  cacheScope: string,
  { installation, extensionArguments }: PhpSetup,
): Promise<BuildJob[]> {
  const scripts = await imageFiles('build', 'extension', installation.scripts);
  const jobFor = (module: Module, files: Tree, place: string, root: string, isOwn: boolean): BuildJob => {
    const folder = `${BUILD_DIR}/${place}`;
    const env = {
      ROOT: folder,
      PHPIZE: installation.phpize ?? 'phpize',
      FOLDER: posix.join(folder, slashed(relative(root, module.folder))),
      WERROR: isOwn && target.build.kinds.includes('werror') ? '1' : '',
    };
    const configure = [...extensionArguments(isOwn && target.build.coverage), ...module.configure];
    return {
      ...{ name: module.name, scripts, folder, configure, key: keyOf([configure, env, contentsOf(scripts)]) },
      tree: { ...files, inputs: new Map([...files.inputs].filter(([path]) => !NO_INPUT.test(path))) },
      env: { configure: env, make: env },
      // Apart from PHP's, which an extension's build must not be able to spoil. A stranger's phpize gets its own.
      cache: cacheScope === SHARED_CACHE ? 'extensions' : `extensions-${cacheScope}`,
    };
  };
  return [
    ...fetched.map(({ module, tree: files }) => jobFor(module, files, `needs/${module.name}`, module.folder, false)),
    ...needs.map(([module, files]) => jobFor(module, files, `needs/${module.name}`, module.folder, false)),
    ...(subject.extension ? [jobFor(subject.extension, tree, PROJECT, subject.root, true)] : []),
  ];
}
