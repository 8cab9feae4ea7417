import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { PhpMatrixError } from '../../core/error.js';
import { isInside, slashed } from '../../core/files/paths.js';
import { valid } from '../../core/problem.js';
import type { NeedChoice, SubjectChoices } from '../../project/choices.js';
import { type Composer, readComposer } from '../../project/composer.js';
import { enclosingPhpSource, type Project } from '../../project/find-project.js';
import { FRAMEWORK_NAMES } from '../../project/frameworks.js';
import { type Module, modulePath, readModule } from '../../project/modules.js';
import { readPackageXml } from '../../project/package-xml.js';
import type { Requirement } from '../../project/requirements.js';
import type { Subject } from '../../project/subject.js';
import { detectSuites, FRAMEWORK_EXTENSIONS, suiteOf } from '../../project/suites.js';
import { EXTENSIONS, parseExtension } from '../tables/extensions.js';
import type { Located } from './located.js';
import { isFolderValue } from './subject-schema.js';

interface Places {
  readonly project: Project;
  /** Where the paths of the matrix file start. */
  readonly folder: string;
  readonly cwd: string;
}

/** `undefined` where PHP itself is under test: in any other folder, or when all the tests named are PHP's own. */
export async function readSubject(
  written: SubjectChoices,
  tests: Located,
  places: Places,
): Promise<Subject | undefined> {
  const { project, folder, cwd } = places;
  const own = typeof written.extension === 'string' ? { path: written.extension } : written.extension;
  if (own === undefined && written.suites === undefined) {
    const arePhps = tests.values.length > 0 && !tests.values.some((test) => mayBeProjects(test, tests.folder));
    if (!project.kind || project.kind === 'php-src' || arePhps) return undefined;
  }
  const named = own?.path === undefined ? undefined : modulePath(own.path, folder);
  const isApart =
    named !== undefined && !written.suites && (project.kind === 'php-src' || !isInside(project.root, named));
  const root = isApart ? named : project.root;
  if (project.kind === 'php-src' && !isApart) {
    const hint = `Put the matrix file in the project's folder, and name this checkout there as its "php".`;
    throw new PhpMatrixError('matrix', `${root} is PHP itself, and not an extension or a project with suites`, hint);
  }
  if (named !== undefined && !isInside(root, named)) {
    const hint = 'To load an extension without testing it, name its folder under "needs" of a suite.';
    throw new PhpMatrixError('matrix', `the extension ${own?.path} is outside the project ${root}`, hint);
  }

  const composer = await readComposer(root, cwd);
  const usual = resolve(root, composer?.buildPath ?? '.');
  const home = named ?? (own || existsSync(join(usual, 'config.m4')) ? usual : undefined);
  const extension = home === undefined ? undefined : await readModule(home, own ?? {}, cwd);
  const around = { root, composer, extension: home && slashed(relative(root, home) || '.') };
  const choices = Object.entries(written.suites ?? detectSuites(around));
  const suites = choices.map(([name, one]) => suiteOf(name, one, around));
  const wanted = [
    ...(own && 'needs' in own ? (own.needs ?? []) : []),
    ...choices.flatMap(([, one]) => one.needs ?? []),
  ];
  const needs = await readNeeds(wanted, places);
  const requirements = [
    ...(composer?.requirements ?? []),
    ...(await Promise.all([...new Set([root, home ?? root])].map((one) => readPackageXml(one, cwd)))).flat(),
    ...[extension ?? [], needs].flat().flatMap((module) => module.requirements),
  ];
  const extensions = [
    ...bundledAmong(requirements, [extension ?? [], needs].flat()),
    ...wanted.flatMap((need) => (typeof need === 'string' && !isFolderValue(need) ? valid(parseExtension(need)) : [])),
    ...(suites.some((suite) => suite.kind === 'command' && suite.framework) ? FRAMEWORK_EXTENSIONS : []),
  ];
  const vendor = composer?.vendor ?? 'vendor';
  const install = installOf(written.install, { root, vendor, extension, suites }, composer);
  return { root, extension, needs, extensions: [...new Set(extensions)].sort(), requirements, suites, vendor, install };
}

/** A path on disk, a suite or a test case, as opposed to a path in the PHP tree. */
function mayBeProjects(test: string, folder: string): boolean {
  if (test.startsWith('php:')) return false;
  const path = resolve(folder, picomatch.scan(test).base);
  const isSuite = ['phpt', ...FRAMEWORK_NAMES].includes(test.split('/', 1)[0] ?? '');
  return isSuite || isCaseName(test) || (existsSync(path) && !enclosingPhpSource(path));
}

/** Whether it reads as a test class or one of its methods. */
export function isCaseName(text: string): boolean {
  return /::|^[\w\\/]*Test$|^test[A-Z_]\w*$/.test(text);
}

async function readNeeds(wanted: readonly NeedChoice[], { folder, cwd }: Places): Promise<Module[]> {
  const modules = new Map<string, Module>();
  for (const need of wanted) {
    if (typeof need === 'string' && !isFolderValue(need)) continue;
    const choices = typeof need === 'string' ? { path: need } : need;
    const path = modulePath(choices.path, folder);
    if (!modules.has(path)) modules.set(path, await readModule(path, choices, cwd));
  }
  return [...modules.values()];
}

/** Without a required extension, tests tend to skip, and the run would be green for nothing. */
function bundledAmong(requirements: readonly Requirement[], built: readonly Module[]): string[] {
  return requirements.flatMap((one) => {
    if (one.kind !== 'extension' || built.some(({ name }) => name === one.name)) return [];
    if (Object.hasOwn(EXTENSIONS, one.name)) return one.name;
    if (one.optional) return [];
    const hint = `Get its source, and name that folder under "needs" of the extension or a suite, as in "needs: ../${one.name}".`;
    throw new PhpMatrixError('matrix', `${one.said}, which PHP does not bundle`, hint);
  });
}

function installOf(
  asked: SubjectChoices['install'],
  { root, vendor, extension, suites }: Pick<Subject, 'root' | 'vendor' | 'extension' | 'suites'>,
  composer: Composer | undefined,
): Subject['install'] {
  // An extension's .phpt tests do without the tools that its composer.json lists.
  const hasUse = composer !== undefined && (!extension || suites.some(({ kind }) => kind === 'command'));
  if (!(asked ?? (hasUse && !existsSync(join(root, vendor, 'autoload.php'))))) return undefined;
  return { command: typeof asked === 'string' ? asked : 'composer install', from: composer?.installedFrom ?? [] };
}
