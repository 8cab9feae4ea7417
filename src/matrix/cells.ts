import picomatch from 'picomatch';
import { keyOf } from '../core/digest.js';
import { PhpMatrixError } from '../core/error.js';
import { sample } from '../core/text/quantity.js';
import type { Platform } from '../platform/platforms.js';
import type { Subject } from '../project/subject.js';
import type { CellNames } from '../results/schemas/cell-record.js';
import { type Combination, checkSize, combine, identityOf, type PlanContext } from './combinations.js';
import type { Matrix } from './definition/load.js';
import { describeSpec, knownVersions, labelOf, type SourceSpec } from './source-spec.js';
import { type Build, DEFAULT_BUILD } from './tables/builds.js';
import { withDependencies } from './tables/extensions.js';
import { isCertain, type Limit, limitsOf } from './tables/limits.js';
import { DEFAULT_MODE, type Mode } from './tables/modes.js';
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
  /** The presets among what was asked for, which a tree may add to. */
  readonly presets?: readonly string[];
  /** Whether it also gets the extensions of the tests that are named. */
  readonly followsTests?: boolean;
  /** The Debian release, unless the build has an image of its own. */
  readonly distro: string;
  /** Whether one of its cells runs under valgrind. */
  readonly valgrind: boolean;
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
  const judged = combinations.map((combination) => {
    const { php, arch: platform, build, mode } = combination;
    const extensions = withDependencies([
      ...(build.extensions ?? matrix.extensions),
      ...mode.extensions,
      ...(matrix.subject?.extensions ?? []),
    ]);
    const distro = build.distro ?? matrix.distro;
    const limits = limitsOf(
      { platform, build, mode, distro, extensions, versions: knownVersions(php) },
      matrix.engines?.[platform.arch] ? (context.ownOf?.[platform.arch] ?? platform) : context.own,
      matrix.subject,
    );
    const leftOut = limits.find(isCertain)?.reason;
    return { ...combination, key: targetKey(combination), extensions, distro, leftOut, limits: leftOut ? [] : limits };
  });

  const targets = new Map<string, Target>();
  const cells = judged.map(({ key, php, arch, build, distro, ...own }): Cell => {
    const sharers = judged.filter((other) => other.key === key && !other.leftOut);
    const target = targets.get(key) ?? {
      id: cellId({ php: label(php), arch: arch.arch, build: build.name, mode: DEFAULT_MODE }),
      php: label(php),
      source: php,
      platform: arch,
      build: buildFor(build, matrix.subject),
      extensions: withDependencies(sharers.flatMap(({ extensions }) => extensions)),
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

function targetKey({ php, arch, build }: Combination): string {
  return [php, arch, build].map(identityOf).join('\0');
}

/** A later duplicate comes from `include`, which outranks an `exclude` that is still undecided. */
function distinct(combinations: readonly Combination[]): Combination[] {
  return [...new Map(combinations.map((one) => [`${targetKey(one)}\0${one.mode.name}`, one])).values()];
}

/** Sources that would share a label get their kind added, or a hash where that is the same too. */
function labeller(all: readonly SourceSpec[]): (source: SourceSpec) => string {
  const sources = [...new Map(all.map((source) => [identityOf(source), source])).values()];
  const labels = new Map(
    sources.map((source) => {
      const label = labelOf(source);
      const rivals = sources.filter(
        (other) => other !== source && labelOf(other).toLowerCase() === label.toLowerCase(),
      );
      const official = source.kind === 'release' || (source.kind === 'git' && !source.url);
      const suffix = rivals.some(({ kind }) => kind === source.kind)
        ? keyOf(describeSpec(source)).slice(0, 6)
        : source.kind;
      const keeps = rivals.length === 0 || (official && !rivals.some((other) => outranks(other, source)));
      return [identityOf(source), keeps ? label : `${label}_${suffix}`];
    }),
  );
  return (source) => labels.get(identityOf(source)) ?? labelOf(source);
}

function outranks(other: SourceSpec, source: SourceSpec): boolean {
  return other.kind === 'release' || (source.kind === 'git' && other.kind === 'git' && !other.url);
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

/** Equal for the targets that share one fetched source. */
export function sourceKeyOf({ php }: Target): string {
  return php;
}

/** A build with the subject's packages. Where no C code is under test, it has no gcov, and so is optimised. */
function buildFor(build: Build, subject: Subject | undefined): Build {
  if (!subject) return build;
  const { extension, needs, suites } = subject;
  const packages = [...build.packages, ...[extension ?? [], needs, suites].flat().flatMap((one) => one.packages)];
  return { ...build, packages, ...(!extension && { coverage: false, noCoverage: undefined }) };
}
