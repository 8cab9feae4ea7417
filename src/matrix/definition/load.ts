import { statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { readOwnFile } from '../../core/files/own-file.js';
import { Invalid, MatrixError, type Problem, valid } from '../../core/problem.js';
import { findProject, type Project } from '../../project/find-project.js';
import type { Subject } from '../../project/subject.js';
import { SUPPORTED } from '../source-spec.js';
import type { BuildChoices } from '../tables/builds.js';
import { DEFAULT_DISTRO, parseDistro } from '../tables/distros.js';
import { type Job, parseJob } from '../tables/jobs.js';
import type { ModeChoices } from '../tables/modes.js';
import { parseExtensions, presetsIn } from '../tables/presets.js';
import { parseService, type Service, type ServiceChoices } from '../tables/services.js';
import type { Located } from './located.js';
import type { NightlyChoices } from './nightly-schema.js';
import { parseMatrixFile } from './read-file.js';
import { findReadyMade, isReadyMade, readyMadeNames, STAND_IN_PHP } from './ready-made.js';
import { type CacheChoice, type EngineChoice, enginesOf } from './scale-schema.js';
import type { Entry, MatrixFile } from './schema.js';
import { readSubject } from './subject.js';
import { AXES, type Axis, valueChecks } from './values.js';

const DEFAULT_TIMEOUT = 120;

/** What the command line can say about a matrix. Each list replaces the file's. */
export interface Selectors {
  readonly cwd?: string;
  readonly file?: string;
  /** One of php-src's CI jobs. It stands for the selectors that are not given. */
  readonly job?: string;
  readonly php?: readonly string[];
  readonly arch?: readonly string[];
  readonly build?: readonly string[];
  readonly mode?: readonly string[];
  readonly ext?: readonly string[];
  readonly service?: readonly string[];
  readonly distro?: string;
  /** Globs on cell ids, which filter the result. */
  readonly cell?: readonly string[];
  readonly tests?: readonly string[];
}

/** A validated matrix: the file, the selectors and the defaults of the current folder together. */
export interface Matrix {
  /** What it was loaded with. */
  readonly selectors?: Selectors;
  readonly job?: Job;
  readonly project: Project;
  /** What is tested, unless that is PHP itself. */
  readonly subject?: Subject;
  readonly file: string | undefined;
  readonly axes: Readonly<Partial<Record<Axis, Located>>>;
  /** Each plain version comes from the quickest origin that can serve its cell. */
  readonly choosesOrigin?: boolean;
  /** The axes whose values came from a selector. */
  readonly replaced: readonly Axis[];
  /** Where the relative paths of `include` and `exclude` start. */
  readonly folder: string;
  readonly include: readonly Entry[];
  /** The file lists no axis, so its `include` entries are the whole matrix. */
  readonly onlyIncludes: boolean;
  readonly exclude: readonly Entry[];
  readonly cellGlobs: readonly string[];
  readonly extensions: readonly string[];
  /** The presets that they came from. */
  readonly presets?: readonly string[];
  /** Nothing chose any, so the tests that are named do. */
  readonly followsTests?: boolean;
  readonly services: readonly Service[];
  readonly distro: string;
  readonly tests: Located;
  readonly coverage: { readonly enabled: boolean; readonly bundled: boolean; readonly exclude: readonly string[] };
  readonly timeout: number;
  readonly builds: Readonly<Record<string, BuildChoices>>;
  readonly modes: Readonly<Record<string, ModeChoices>>;
  /** The path of the file of known failures. */
  readonly knownFailures?: string;
  readonly nightly?: NightlyChoices;
  /** By architecture. Any other uses the usual engine. */
  readonly engines?: Readonly<Record<string, EngineChoice>>;
  readonly cache?: CacheChoice;
}

/** Reads and validates the matrix for a folder. Throws a `MatrixError` that lists every problem. */
export function loadMatrix(given: Selectors = {}): Promise<Matrix> {
  return load(given, false);
}

/** The same for running a script, which needs no project and none of PHP's own tests. */
export function loadMatrixForScripts(given: Selectors): Promise<Matrix> {
  return load(given, true);
}

async function load(given: Selectors, forScripts: boolean): Promise<Matrix> {
  const job = given.job === undefined ? undefined : jobNamed(given.job);
  const selectors = job ? withJob(given, job) : given;
  const cwd = resolve(selectors.cwd ?? '.');
  const project = findProject(cwd);
  const file = selectors.file === undefined ? project.file : matrixPath(selectors.file, cwd);
  const written = file === undefined ? {} : await readMatrixFile(file, selectors.file ?? relative(cwd, file));
  const readyMade = file !== undefined && isReadyMade(file);
  const folder = file === undefined || readyMade ? project.root : dirname(file);
  const { builds = {}, modes = {}, coverage = true } = written;
  checkSelectors(selectors, written);

  const axes: Partial<Record<Axis, Located>> = {};
  for (const axis of AXES) {
    const values = selectors[axis] ?? written.matrix?.[axis];
    if (values) axes[axis] = { values, folder: selectors[axis] ? cwd : folder };
  }
  const include = written.matrix?.include ?? [];
  const onlyIncludes = include.length > 0 && AXES.every((axis) => !written.matrix?.[axis]);
  // In the file, "tests" adds to "suites". On the command line, tests replace both.
  const listed = written.tests?.length ? [...written.tests, ...Object.keys(written.suites ?? {})] : [];
  const chosen = selectors.tests?.length ? { values: selectors.tests, folder: cwd } : { values: listed, folder };
  const subject = await readSubject(written, chosen, { project, folder, cwd });
  const lacksPhp = !axes.php && !(onlyIncludes && include.every((entry) => entry.php));
  const hasDefault = lacksPhp && project.kind !== 'php-src' && (subject !== undefined || forScripts);
  const choosesOrigin = written.origin ? written.origin === 'quickest' && !selectors.php : hasDefault;
  if (lacksPhp && (project.kind || hasDefault))
    axes.php = { values: [project.kind === 'php-src' ? '.' : SUPPORTED], folder: project.root };
  if (readyMade) axes.php ??= { values: [STAND_IN_PHP], folder };
  const extensions = selectors.ext ?? written.extensions ?? [];
  const definitions = serviceDefinitions(written);
  const services = (selectors.service ?? Object.keys(definitions)).map((name) =>
    valid(parseService(name, definitions)),
  );
  const { php, arch, build, mode, ext, service, distro, cell, tests } = given;
  return {
    selectors: { cwd, file: given.file, job: given.job, php, arch, build, mode, ext, service, distro, cell, tests },
    job,
    project,
    subject,
    file,
    axes,
    choosesOrigin,
    replaced: AXES.filter((axis) => selectors[axis]),
    folder,
    include,
    onlyIncludes,
    exclude: written.matrix?.exclude ?? [],
    cellGlobs: selectors.cell ?? [],
    extensions: extensionNames(extensions),
    presets: presetsIn(extensions),
    followsTests: extensions.length === 0,
    services: [...new Map(services.map((one) => [one.name, one])).values()],
    distro: valid(parseDistro(distro ?? written.distro ?? DEFAULT_DISTRO)),
    tests: chosen,
    coverage: {
      enabled: coverage !== false,
      bundled: false,
      exclude: [],
      ...(typeof coverage === 'object' && coverage),
    },
    timeout: written.timeout ?? DEFAULT_TIMEOUT,
    knownFailures: written.knownFailures && resolve(folder, written.knownFailures),
    nightly: written.nightly,
    engines: enginesOf(written, folder),
    cache: written.cache,
    builds: Object.fromEntries(
      Object.entries(builds).map(([name, own]) => [
        name,
        {
          ...own,
          ...(own.extensions && { extensions: extensionNames(own.extensions), presets: presetsIn(own.extensions) }),
          ...(own.distro && { distro: valid(parseDistro(own.distro)) }),
        },
      ]),
    ),
    modes: Object.fromEntries(
      Object.entries(modes).map(([name, mode]) => [name, { ...mode, extensions: extensionNames(mode.extensions) }]),
    ),
  };
}

function jobNamed(name: string): Job {
  const job = parseJob(name);
  if (job instanceof Invalid) throw new MatrixError([{ place: '--job', ...job }]);
  return job;
}

function withJob(given: Selectors, job: Job): Selectors {
  const { arch = [job.arch], build = [job.build], mode = job.modes, ext = job.ext, service = job.service } = given;
  return { ...given, arch, build, mode, ext, service };
}

/** The path that `-f` means: the user's own file, or else the ready-made matrix of that name. */
export function matrixPath(given: string, cwd: string): string {
  const path = resolve(cwd, given);
  const readyMade = findReadyMade(given);
  return readyMade && !statSync(path, { throwIfNoEntry: false })?.isFile() ? readyMade : path;
}

function extensionNames(names: readonly string[] = []): string[] {
  return [...new Set(names.flatMap((name) => valid(parseExtensions(name))))];
}

function serviceDefinitions({ services = [] }: MatrixFile): Record<string, ServiceChoices> {
  const named = services.flatMap((item) => (typeof item === 'string' ? [[item, {}] as const] : []));
  return Object.fromEntries([
    ...named,
    ...services.flatMap((item) => (typeof item === 'string' ? [] : Object.entries(item))),
  ]);
}

async function readMatrixFile(path: string, name: string): Promise<MatrixFile> {
  const hint = `Check the path, or write one with "phpmatrix init".\nReady-made: ${readyMadeNames().join(', ')}.`;
  return parseMatrixFile(await readOwnFile(path, name, 'matrix file', hint), name);
}

export function checkSelectors(selectors: Selectors, written: MatrixFile): void {
  const service = (name: string): unknown => parseService(name, serviceDefinitions(written));
  const checks = { ...valueChecks(written.builds ?? {}, written.modes ?? {}), service };
  const problems: Problem[] = [];
  for (const flag of [...AXES, 'ext', 'service', 'distro'] as const) {
    const place = `--${flag}`;
    if (selectors[flag]?.length === 0 && AXES.some((axis) => axis === flag)) {
      problems.push({ place, message: 'no value given', hint: 'List at least one, or leave the flag out.' });
    }
    for (const found of [selectors[flag] ?? []].flat().map((value) => checks[flag](value))) {
      if (found instanceof Invalid) problems.push({ place, ...found });
    }
  }
  if (selectors.tests?.some((test) => test.trim() === '')) {
    problems.push({ place: 'TEST', message: 'an empty path was given', hint: 'Name a file, a folder or a glob.' });
  }
  if (problems.length > 0) throw new MatrixError(problems);
}
