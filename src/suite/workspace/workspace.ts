import { oncePerKey } from '../../core/async/once.js';
import type { ArchiveFile } from '../../engine/archive.js';
import { imageFiles, inFolder, plainFiles } from '../../engine/archive.js';
import type { Container, ContainerSpec } from '../../engine/container.js';
import { type EngineInfo, limitsOn } from '../../engine/engine.js';
import { SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import type { Cell } from '../../matrix/cells.js';
import type { PhpInstallation } from '../../php/installation.js';
import type { Source } from '../../source/fetch.js';
import { readText } from '../../source/tree.js';
import type { Selection } from '../selection/selection.js';
import { allocatorEnv, type Instruments, instrumentsOf, REPEAT_ARGUMENTS, toolEnv } from './instruments.js';
import {
  CELL_INI,
  checkLoading,
  includePathOf,
  iniFiles,
  installProject,
  type ProjectContent,
  type ProjectState,
} from './project.js';
import { resetContainer, type SentFiles, uploadTests } from './test-upload.js';

/** A test without its guard may try to take all the memory there is. */
export const UNGUARDED_MEMORY = 2_000_000_000;

/** Before a program's path, this gives its stand-in, which limits a test's scripts and keeps anything else out of the coverage. */
export const SUPERVISED = `${SCRIPTS_DIR}/supervised`;
/** Before the path of a program or a module, this gives a copy that leaves no coverage. */
export const UNCOUNTED = `${SCRIPTS_DIR}/uncounted`;

/** A container that is ready to run a cell's tests. */
export interface Workspace {
  readonly container: Container;
  /** With the extensions that its tree and its tests gave it. */
  readonly cell: Cell;
  readonly php: PhpInstallation;
  readonly source: Source;
  /** The path and the text of its run-tests.php. */
  readonly runner: () => Promise<{ readonly path: string; readonly text: string }>;
  /** The extensions that were built as shared objects. */
  readonly modules: readonly string[];
  /** The setting that loads a module: `extension` or `zend_extension`. */
  readonly loaderOf: (module: string) => string;
  /** The `name=value` settings that load the cell's modules and apply its mode. */
  readonly settings: readonly string[];
  /** The same, as `-d` arguments. */
  readonly iniArguments: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly instruments: Instruments;
  readonly project?: ProjectState;
}

export function testContainer(image: string, engine: EngineInfo, limit = Number.POSITIVE_INFINITY): ContainerSpec {
  const limits = limitsOn(engine);
  const memory = Math.min(limit, limits.memory);
  const options = `rw,exec,size=${memory}`;
  // Podman cannot give a tmpfs an owner.
  const owned = `${options},${engine.isPodman ? 'notmpcopyup,mode=777' : 'uid=1000,gid=1000,mode=755'}`;
  return {
    image,
    // Tests take process 1 for one that they may not touch.
    user: 'php',
    // A tmpfs takes the mode of the image's folder that it hides.
    setUp: engine.isPodman ? ['chmod', '777', SCRIPTS_DIR] : undefined,
    memory,
    processes: limits.processes,
    tmpfs: { [TEST_DIR]: owned, [SCRIPTS_DIR]: owned, '/tmp': `${options},mode=1777` },
  };
}

/** What goes into a container. */
export interface WorkspaceContent extends Pick<Workspace, 'cell' | 'php' | 'source'> {
  readonly selection: Selection;
  /** The supervisor and its companion. */
  readonly tools: readonly ArchiveFile[];
  readonly emulated: boolean;
  readonly project?: ProjectContent;
  /** The text of the release's run-tests.php, for a PHP that has none. */
  readonly fetchRunner: () => Promise<string>;
}

/** `sent` is for a container that serves one round after another. */
export async function prepareWorkspace(
  container: Container,
  { cell, php, source, selection, tools, emulated, project, fetchRunner }: WorkspaceContent,
  sent?: SentFiles,
): Promise<Workspace> {
  const { cli, cgi = '', fpm = '', phpdbg = '' } = php.programs;
  if (sent?.size) await resetContainer(container, sent);
  const files = sent?.size ? undefined : inFolder(SCRIPTS_DIR, [...(await imageFiles('test', php.scripts)), ...tools]);
  // A module that only another mode asked for would otherwise be loaded by any test that names it.
  const env: Record<string, string> = php.modules
    ? { MODULES: php.modules.map(({ name, path }) => `${name}=${path}`).join(' ') }
    : { LEFT_OUT: cell.target.extensions.filter((name) => !cell.extensions.includes(name)).join(' ') };
  const programs = [`php=${cli}`, `php-cgi=${cgi}`, `php-fpm=${fpm}`, `phpdbg=${phpdbg}`];
  const listing = await container.run([`${SCRIPTS_DIR}/prepare.sh`, ...programs], { env, files });
  // Not beside it: tar fails if another makes a folder just as it is about to.
  await uploadTests(container, source.tree, selection, project !== undefined, sent);

  const own = project ? await installProject(container, project, php) : new Map<string, string>();

  const loaders = new Map([...(php.modules ?? []).map(({ name, loader }) => [name, loader] as const), ...own]);
  const present = php.modules?.map(({ name }) => name) ?? listing.split('\n').filter(Boolean);
  const modules = [...present.filter((name) => !own.has(name)), ...own.keys()].filter(
    (name) => !(php.hasSparePcov && name === 'pcov'),
  );
  const loaderOf = (name: string): string => loaders.get(name) ?? (name === 'opcache' ? 'zend_extension' : 'extension');
  const readRunner = async (): ReturnType<Workspace['runner']> => {
    const path = `${TEST_DIR}/run-tests.php`;
    const inTree = await readText(source.tree, 'run-tests.php');
    if (inTree !== undefined) return { path, text: inTree };
    // It writes files beside itself, so it cannot run where a package has put it.
    const text = php.runner ? await container.run(['cat', php.runner]) : await fetchRunner();
    await container.upload(TEST_DIR, plainFiles([['run-tests.php', text]]));
    return { path, text };
  };
  const once = oncePerKey<Awaited<ReturnType<typeof readRunner>>>();
  // A PHP that a test starts must find the same modules. In php-src's own suite it finds none, as under "make test".
  const inheritsSettings = project !== undefined || php.modules !== undefined;
  const settings = [
    `extension_dir=${php.extensionFolder}/`,
    // As "make test" does, load every module but the one whose tests load it themselves.
    ...modules
      .filter((name) => name !== 'dl_test')
      .map((name) => `${loaderOf(name)}=${php.extensionFolder}/${name}.so`),
    ...(project ? [includePathOf(project)] : []),
    ...Object.entries(cell.mode.ini).map(([name, value]) => `${name}=${value}`),
  ];
  const workspace: Workspace = {
    ...{ container, cell, php, source, modules, loaderOf, settings },
    runner: () => once('', readRunner),
    iniArguments: settings.flatMap((setting) => ['-d', setting]),
    env: Object.assign(
      { USER: 'php', HOME: '/home/php' },
      inheritsSettings && { PHPRC: CELL_INI, PHP_INI_SCAN_DIR: '/nonexistent' },
      toolEnv(cell),
      ...cell.services.map(({ testEnv }) => testEnv),
      cell.mode.env,
    ),
    instruments: instrumentsOf(cell, emulated),
    project: project && { ...project, setUp: new Set(), ran: new Set() },
  };
  const last = [
    ...inFolder(TEST_DIR, plainFiles(selection.edits ?? [])),
    ...(inheritsSettings ? iniFiles(workspace) : []),
  ];
  if (last.length > 0 || sent)
    await container.run(['touch', `${SCRIPTS_DIR}/ready`], { files: last.length > 0 ? last : undefined });
  if (own.size > 0) await checkLoading(container, directCommand(workspace), workspace.env, [...own.keys()]);
  return workspace;
}

/** The environment of a script that is started without the runner. */
export function directEnv({ env, instruments }: Workspace): Record<string, string> {
  return { ...allocatorEnv(instruments), ...env };
}

/** The start of a command that runs a script in the cell's mode, without the runner. `defaults` yield to the mode. */
export function directCommand(
  { php, instruments, iniArguments }: Workspace,
  defaults: readonly string[] = [],
): string[] {
  return [
    ...(instruments.valgrind ? [`${SUPERVISED}/bin/valgrind`, '-q'] : []),
    ...[SUPERVISED + php.programs.cli, '-n'],
    ...(instruments.repeat ? REPEAT_ARGUMENTS : []),
    ...defaults.flatMap((setting) => ['-d', setting]),
    ...iniArguments,
  ];
}
