import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { PhpMatrixError } from '../../core/error.js';
import { isInside, slashed } from '../../core/files/paths.js';
import type { NeedChoice, SubjectChoices } from '../../project/choices.js';
import { readComposer } from '../../project/composer.js';
import { enclosingPhpSource, type Project } from '../../project/find-project.js';
import { FRAMEWORK_NAMES } from '../../project/frameworks.js';
import { partsLeftOut, variablesLeftOut } from '../../project/left-out.js';
import { listProject } from '../../project/listing.js';
import { usesDependencies } from '../../project/mentions.js';
import { type Module, modulePath, readModule } from '../../project/modules.js';
import { pearPackagesOf, readPackageXml } from '../../project/package-xml.js';
import { findParts, phpCodeOf } from '../../project/parts.js';
import type { Subject } from '../../project/subject.js';
import type { ProjectLayout } from '../../project/suites.js';
import { detectSuites, FRAMEWORK_EXTENSIONS, suiteOf } from '../../project/suites.js';
import type { Located } from './located.js';
import type { MatrixFile } from './schema.js';
import { sortNeeds } from './subject-needs.js';
import { isFolderValue } from './subject-schema.js';

interface Places {
  readonly project: Project;
  /** Where the paths of the matrix file start. */
  readonly folder: string;
  readonly cwd: string;
}

/** `undefined` where PHP itself is under test: in any other folder, or when all the tests named are PHP's own. */
export async function readSubject(
  written: Pick<MatrixFile, keyof SubjectChoices | 'modes'>,
  tests: Located,
  places: Places,
): Promise<Subject | undefined> {
  const { project, folder, cwd } = places;
  const own = typeof written.extension === 'string' ? { path: written.extension } : written.extension || undefined;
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
  const vendor = composer?.vendor ?? 'vendor';
  const listing = listProject(root, vendor);
  const parts = findParts(listing);
  const usual = [composer?.buildPath ?? '.', ...parts.extensions].map((path) => resolve(root, path));
  const found = usual.find((path) => existsSync(join(path, 'config.m4'))) ?? (own && usual[0]);
  const home = written.extension === false ? undefined : (named ?? found);
  const extension = home === undefined ? undefined : await readModule(home, own ?? {}, cwd);
  const pear = (await Promise.all([...new Set([root, home ?? root])].map((one) => readPackageXml(one, cwd)))).filter(
    (one) => one !== undefined,
  );
  const manifests = [composer ?? [], pear].flat().flatMap((manifest) => manifest.requirements);
  const phpCode = phpCodeOf(listing, composer);

  const fromRoot = (path: string): string => slashed(relative(root, path) || '.');
  const isRequired = manifests.some((one) => one.kind === 'extension' && one.name === extension?.name && !one.optional);
  const around: ProjectLayout = {
    ...{ listing, composer, extension: home && fromRoot(home) },
    optionalExtension: home !== root && phpCode.length > 0 && !isRequired ? extension?.name : undefined,
    pearPackages: extension ? [] : pearPackagesOf(listing, pear[0]),
  };
  const choices = Object.entries(written.suites ?? detectSuites(around));
  const suites = choices.map(([name, one]) => suiteOf(name, one, around));
  const wanted = [
    ...(own && 'needs' in own ? (own.needs ?? []) : []),
    ...choices.flatMap(([, one]) => one.needs ?? []),
  ];
  const needs = await readNeeds(wanted, places);
  const built = [extension ?? [], needs].flat();
  const requirements = [...manifests, ...built.flatMap((module) => module.requirements)];
  const { notes, ...extensions } = sortNeeds(
    requirements,
    wanted.filter((need) => typeof need === 'string').filter((need) => !isFolderValue(need)),
    built,
    suites.some((suite) => suite.kind === 'command' && suite.framework) ? FRAMEWORK_EXTENSIONS : [],
  );
  const known = written.extension === false ? parts.extensions : built.map((module) => fromRoot(module.folder));
  const ofModes = Object.values(written.modes ?? {}).flatMap(({ env = {} }) => Object.keys(env));
  const isNeeded = (): boolean =>
    composer !== undefined &&
    // An extension may have the file only to describe itself.
    !(extension && composer.packages.length === 0 && !composer.hasAutoloader) &&
    !existsSync(join(root, vendor, 'autoload.php')) &&
    usesDependencies(listing, suites, vendor);
  const command = typeof written.install === 'string' ? written.install : 'composer install';
  return {
    ...{ root, extension, needs, ...extensions, requirements, suites, vendor, phpCode },
    ...{ foreign: parts.foreign, pearFiles: pear[0]?.installed },
    install: (written.install ?? isNeeded()) ? { command, from: composer?.installedFrom ?? [] } : undefined,
    notes: [
      ...partsLeftOut(listing, parts, known, suites, !written.suites),
      ...notes,
      ...variablesLeftOut(listing, suites, ofModes),
    ],
  };
}

/** A path on disk, a suite or a test case, as opposed to a path in the PHP tree. */
function mayBeProjects(test: string, folder: string): boolean {
  if (test.startsWith('php:')) return false;
  const path = resolve(folder, picomatch.scan(test).base);
  const isSuite = ['phpt', ...FRAMEWORK_NAMES].includes(test.split(/\/|-without-/, 1)[0] ?? '');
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
