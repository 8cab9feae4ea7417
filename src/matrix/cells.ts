import picomatch from 'picomatch';
import { PhpMatrixError } from '../core/error.js';
import { groupBy } from '../core/order.js';
import { sample } from '../core/text/quantity.js';
import type { Platform } from '../platform/platforms.js';
import type { Subject } from '../project/subject.js';
import type { CellNames } from '../results/schemas/cell-record.js';
import { type Combination, checkSize, combine, identityOf, type PlanContext } from './combinations.js';
import type { Matrix } from './definition/load.js';
import { labeller } from './labels.js';
import { quickestOrigin } from './quickest-origin.js';
import { describeSpec, knownVersions, type SourceSpec, sourceInstead } from './source-spec.js';
import { type Build, DEFAULT_BUILD } from './tables/builds.js';
import { withDependencies } from './tables/extensions.js';
import { isCertain, type Limit, limitsOf, takesNoLibraries } from './tables/limits.js';
import { DEFAULT_MODE, type Mode } from './tables/modes.js';
import { ORIGINS } from './tables/origins.js';
import { librariesOf } from './tables/presets.js';
import type { Service } from './tables/services.js';

/** One compile of PHP, shared by the cells that differ only in mode. */
export interface Target {
  readonly id: string;
  /** The source's label, unique within the matrix. */
  readonly php: string;
  readonly source: SourceSpec;
  readonly platform: Platform;
  readonly build: Build;
  /** What every one of its cells needs. */
  readonly extensions: readonly string[];
  /** Those of them that an image may lack. */
  readonly optional?: readonly string[];
  /** The presets among what was asked for, which a tree may add to. */
  readonly presets?: readonly string[];
  /** Whether it also gets the extensions of the tests that are named. */
  readonly followsTests?: boolean;
  /** The Debian release, unless the build has an image of its own. */
  readonly distro: string;
  /** Whether one of its cells runs under valgrind. */
  readonly valgrind: boolean;
  /** The last of its build's packages, which the project asked for. */
  readonly projectPackages?: readonly string[];
}

export interface Cell {
  readonly id: string;
  readonly target: Target;
  readonly mode: Mode;
  readonly extensions: readonly string[];
  /** The cell is left out if its source's version turns out to be in one of these ranges. */
  readonly unlessVersion: readonly string[];
  readonly services: readonly Service[];
  /** Why it cannot exist. Nothing is built or run for such a cell. */
  readonly leftOut?: string;
  /** What may still rule it out, once its version or the engine is known. */
  readonly limits: readonly Limit[];
}

export function namesOf({ id, target, mode }: Cell): CellNames {
  const { php, source, platform, build } = target;
  return { id, php, source: describeSpec(source), arch: platform.arch, build: build.name, mode: mode.name };
}

export function cellId({ php, arch, build, mode }: Omit<CellNames, 'id' | 'source'>): string {
  return [php, arch, ...(build === DEFAULT_BUILD ? [] : [build]), ...(mode === DEFAULT_MODE ? [] : [mode])].join('-');
}

/** Expands a matrix into its cells, in the order written. */
export async function expandCells(matrix: Matrix, context: PlanContext): Promise<Cell[]> {
  const combinations = distinct(await combine(matrix, context));
  checkSize(combinations.length);
  if (combinations.length === 0) {
    throw new PhpMatrixError(
      'matrix',
      'the matrix has no cells',
      'Check "exclude", "include" and the selectors given.',
    );
  }
  const label = labeller(combinations.map(({ php }) => php));
  const ownFor = (platform: Platform): Platform =>
    matrix.engines?.[platform.arch] ? (context.ownOf?.[platform.arch] ?? platform) : context.own;
  const neededBy = ({ build, mode }: Combination): string[] =>
    withDependencies([
      ...(build.extensions ?? matrix.extensions),
      ...mode.extensions,
      ...(matrix.subject?.extensions ?? []),
    ]);
  const extensionsOf = (one: Combination): string[] => {
    const optional = matrix.subject?.optional ?? [];
    const possible = optional.filter((name) => !takesNoLibraries(one.build) || !librariesOf([name])[0]);
    return withDependencies([...neededBy(one), ...possible]);
  };
  const byTarget = groupBy(combinations, targetKey);
  const images = await officialImagesFor(matrix, combinations, context);
  const judged = combinations.map((combination) => {
    const { php, arch: platform, build, mode } = combination;
    const [key, extensions, own] = [targetKey(combination), extensionsOf(combination), ownFor(platform)];
    const usual = build.distro ?? matrix.distro;
    const quickest =
      php.kind === 'release' &&
      images.has(php.version) &&
      quickestOrigin({
        ...{ version: php.version, platform, build, own, distro: usual, subject: matrix.subject },
        extensions: (byTarget.get(key) ?? []).flatMap(extensionsOf),
        images: images.get(php.version),
      });
    const source = quickest || php;
    const origin = source.kind === 'installed' ? source.origin : undefined;
    const distro = (source.kind === 'installed' && ORIGINS[source.origin].distro?.(source.reference)) || usual;
    const versions = knownVersions(quickest ? php : source);
    const limits = limitsOf({ platform, build, mode, distro, extensions, versions, origin }, own, matrix.subject);
    const leftOut = limits.find(isCertain)?.reason;
    return { ...combination, key, source, extensions, distro, leftOut, limits: leftOut ? [] : limits };
  });

  const targets = new Map<string, Target>();
  const cells = judged.map(({ key, php, source, arch, build, distro, ...own }): Cell => {
    const sharers = judged.filter((other) => other.key === key && !other.leftOut);
    const target = targets.get(key) ?? {
      id: cellId({ php: label(php), arch: arch.arch, build: build.name, mode: DEFAULT_MODE }),
      php: label(php),
      source,
      platform: arch,
      build: buildFor(build, source, matrix.subject),
      projectPackages: packagesOf(matrix.subject),
      extensions: withDependencies(sharers.flatMap(({ extensions }) => extensions)),
      optional: matrix.subject?.optional?.filter((name) => !(byTarget.get(key) ?? []).flatMap(neededBy).includes(name)),
      presets: build.presets ?? matrix.presets,
      followsTests: matrix.followsTests && !build.extensions,
      distro,
      valgrind: sharers.some(({ mode }) => mode.proves.includes('valgrind')),
    };
    targets.set(key, target);
    const id = cellId({ php: target.php, arch: arch.arch, build: build.name, mode: own.mode.name });
    return { id, target, services: matrix.services, ...own };
  });
  checkUnique(cells);
  return filter(cells, matrix.cellGlobs);
}

/** The versions whose origin is ours to choose, each with the repository of its official image if that can be had. */
async function officialImagesFor(
  { choosesOrigin, include }: Matrix,
  combinations: readonly Combination[],
  { findImages }: PlanContext,
): Promise<Map<string, string | undefined>> {
  const versions = combinations.flatMap(({ php }) => (choosesOrigin && php.kind === 'release' ? php.version : []));
  // A version that an entry of "include" names is built from source, as wherever it is named.
  const open = [...new Set(versions)].filter((version) => !include.some(({ php }) => php === version));
  return new Map(await Promise.all(open.map(async (version) => [version, await findImages?.(version)] as const)));
}

function targetKey({ php, arch, build }: Combination): string {
  return [php, arch, build].map(identityOf).join('\0');
}

/** A later duplicate comes from `include`, which outranks an `exclude` that is still undecided. */
function distinct(combinations: readonly Combination[]): Combination[] {
  return [...new Map(combinations.map((one) => [`${targetKey(one)}\0${one.mode.name}`, one])).values()];
}

function checkUnique(cells: readonly Cell[]): void {
  const seen = new Map<string, Cell>();
  for (const cell of cells) {
    // Ids name folders, and some file systems ignore letter case.
    const twin = seen.get(cell.id.toLowerCase());
    if (twin) {
      const describe = ({ target, mode }: Cell): string =>
        `${describeSpec(target.source)} with build "${target.build.name}" and mode "${mode.name}"`;
      const message = `two cells would be called ${cell.id}: ${describe(twin)}, and ${describe(cell)}`;
      throw new PhpMatrixError('matrix', message, 'Rename one of your builds or modes.');
    }
    seen.set(cell.id.toLowerCase(), cell);
  }
}

function filter(cells: readonly Cell[], globs: readonly string[]): Cell[] {
  const matchers = globs.map((glob) => {
    const matches = picomatch(glob, { nocase: true });
    if (cells.some(({ id }) => matches(id))) return matches;
    const ids = cells.map(({ id }) => id);
    throw new PhpMatrixError('usage', `--cell "${glob}" matches no cell`, `The cells are ${sample(ids, 24)}.`);
  });
  return cells.filter(({ id }) => matchers.length === 0 || matchers.some((matches) => matches(id)));
}

/** A build with the project's packages. Where no C code is under test, it has no gcov, and so is optimised. */
function buildFor(build: Build, source: SourceSpec, subject: Subject | undefined): Build {
  if (subject) {
    const packages = [...build.packages, ...packagesOf(subject)];
    return { ...build, packages, ...(!subject.extension && { coverage: false, noCoverage: undefined }) };
  }
  if (source.kind !== 'installed') return build;
  const noCoverage = `PHP's own needs a build from source: use ${sourceInstead(knownVersions(source))}`;
  return { ...build, coverage: false, noCoverage };
}

function packagesOf(subject: Subject | undefined): string[] {
  return subject ? [subject.extension ?? [], subject.needs, subject.suites].flat().flatMap((one) => one.packages) : [];
}

/** Equal for the targets that share one fetched source. What is ready made is another thing on each architecture. */
export function sourceKeyOf({ php, source, platform }: Target): string {
  return source.kind === 'installed' ? `${describeSpec(source)} ${platform.arch}` : php;
}
