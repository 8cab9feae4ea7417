// What a container needs beyond PHP when an extension or a project is tested in it.

import { createReadStream } from 'node:fs';
import { posix, relative } from 'node:path';
import { indent, PhpMatrixError } from '../../core/error.js';
import { slashed } from '../../core/files/paths.js';
import type { ArchiveFile } from '../../engine/archive.js';
import { imageFiles, inFolder, plainFiles } from '../../engine/archive.js';
import { CommandFailed, type Container } from '../../engine/container.js';
import { BUILD_DIR, MODULES_DIR, PROJECT_DIR, SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import type { PhpInstallation } from '../../php/installation.js';
import { measuredSuites } from '../../project/subject.js';
import type { CommandSuite, Suite } from '../../project/suites.js';
import { describeExit } from '../../results/ending-words.js';
import type { ProjectFiles } from '../../source/disk/project-files.js';
import type { Measured } from './pcov-settings.js';
import { measuringSettings } from './pcov-settings.js';

/** The php.ini of a suite's command, and of every PHP that it starts. */
export const iniOfSuite = ({ name }: Pick<Suite, 'name'>): string => `${SCRIPTS_DIR}/suite-${name}.ini`;

/** Has a PEAR package's files where its installer would put them. */
const PEAR_DIR = `${SCRIPTS_DIR}/pear`;

/** That of a PHP that a .phpt test starts. */
export const CELL_INI = `${SCRIPTS_DIR}/cell.ini`;

const LOAD_SECONDS = 120;
const LOAD_FAILURE =
  /Unable to (load|initialize|start)|Cannot load|Failed loading|Invalid library|doesn't appear to be|MUST be loaded|already loaded/;

/** A project on its way into a container. */
export interface ProjectContent extends ProjectFiles {
  /** The path of a tar archive with its installed dependencies. */
  readonly dependencies?: string;
}

export interface ProjectState extends ProjectFiles {
  /** The suites whose set-up has run. */
  readonly setUp: Set<string>;
  /** Those whose command has. */
  readonly ran: Set<CommandSuite>;
}

/** Copies the project in. Gives the setting that loads each module that phpize built, by name and in order. */
export async function installProject(
  container: Container,
  project: ProjectContent,
  php: PhpInstallation,
): Promise<Map<string, string>> {
  const { subject, tree, dependencies } = project;
  const links = [...new Map(subject.pearFiles)].map(
    ([path, target]): ArchiveFile => ({ path, kind: 'symlink', content: Buffer.from(`${PROJECT_DIR}/${target}`) }),
  );
  await container.run(['mkdir', '-p', PROJECT_DIR], {
    files: [...inFolder(SCRIPTS_DIR, await imageFiles('project')), ...inFolder(PEAR_DIR, links)],
  });
  await container.run([`${SCRIPTS_DIR}/link-php.sh`, php.programs.cli], { user: '0' });
  if (dependencies) await container.unpack(PROJECT_DIR, createReadStream(dependencies));
  await container.upload(PROJECT_DIR, tree.read([...tree.inputs.keys(), ...tree.testFiles]));
  if (!php.hasOwnModules) return new Map();
  // As after "make", where tests that start a PHP of their own look for it.
  const home = subject.extension && posix.join(PROJECT_DIR, slashed(relative(subject.root, subject.extension.folder)));
  if (home) await container.run(['sh', '-c', '[ -e modules ] || ln -s "$1" modules', 'sh', MODULES_DIR], { cwd: home });
  const lines = (await container.run(['cat', `${BUILD_DIR}/own-modules`])).split('\n').filter(Boolean);
  return new Map(lines.map((line) => line.split(' ').reverse() as [string, string]));
}

/** PEAR's tests include their package from its root, and Debian's tools their libraries from /usr/share/php. */
export function includePathOf({ tree, subject }: ProjectFiles): string {
  const folders = ['lib', 'src'].filter((name) => [...tree.inputs.keys()].some((path) => path.startsWith(`${name}/`)));
  return `include_path=${['.', ...(subject.pearFiles?.[0] ? [PEAR_DIR] : []), PROJECT_DIR, ...folders.map((name) => `${PROJECT_DIR}/${name}`), '/usr/share/php'].join(':')}`;
}

export function iniFiles(
  workspace: Measured & { readonly settings: readonly string[]; readonly project?: ProjectFiles },
): ArchiveFile[] {
  const { settings, project } = workspace;
  const { subject } = project ?? {};
  const settingsOf = (suite: Suite): string[] => [
    ...['memory_limit=-1', 'error_reporting=-1', 'log_errors=0', 'date.timezone=UTC'],
    ...settings.filter(
      (one) => !(suite.kind === 'command' && suite.withoutExtension && one.endsWith(`/${subject?.extension?.name}.so`)),
    ),
    ...(subject && measuredSuites(subject).some((one) => one === suite) ? measuringSettings(workspace, subject) : []),
  ];
  const files = [
    [CELL_INI, settings] as const,
    ...(subject?.suites ?? []).map((suite) => [iniOfSuite(suite), settingsOf(suite)] as const),
  ];
  return plainFiles(files.map(([path, lines]) => [path.slice(1), lines.map(iniLine).join('')]));
}

/** What the CLI makes of a `-d` argument: it quotes a value that starts with anything but a letter, digit or quote. */
export function iniLine(setting: string): string {
  return `${setting.replace(/^([^=]*)=([^a-zA-Z0-9"'].*)$/s, '$1="$2"')}\n`;
}

/** PHP only warns of a module that it cannot load, and every test would then skip. */
export async function checkLoading(
  container: Container,
  php: readonly string[],
  env: Readonly<Record<string, string>>,
  names: readonly string[],
): Promise<void> {
  const shown = ['display_errors=1', 'display_startup_errors=1', 'log_errors=0', 'error_reporting=-1', 'html_errors=0'];
  const command = [
    'timeout',
    '-sKILL',
    String(LOAD_SECONDS),
    ...php,
    ...shown.flatMap((one) => ['-d', one]),
    '-r',
    ';',
  ];
  let [output, ending] = ['', ''];
  try {
    for await (const { data } of container.exec(command, { env })) output += data.toString();
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    ending = `: it ${describeExit(error.status)}`;
  }
  if (ending === '' && !LOAD_FAILURE.test(output)) return;
  const said = output
    .replaceAll(`${SCRIPTS_DIR}/uncounted${TEST_DIR}/`, '')
    .replace(/, modules\/\S+\.so\.so \(.*?\)(?=\))/g, '')
    .trim()
    .slice(0, 2000);
  const hint = 'A library that it links with goes under "packages", and an extension that it depends on under "needs".';
  throw new PhpMatrixError('suite', `PHP cannot load ${names.join(', ')}${ending}\n${indent(said)}`, hint);
}
