import semver from 'semver';
import { PhpMatrixError } from '../core/error.js';
import { valid } from '../core/problem.js';
import { defaultPlatforms, type Platform } from '../platform/platforms.js';
import { allowedVersions } from '../project/subject.js';
import type { BranchesSpec } from './branch-pattern.js';
import type { Matrix } from './definition/load.js';
import type { Entry } from './definition/schema.js';
import { AXES, type Axis, isVersionRange, parseArch } from './definition/values.js';
import { knownVersions, OLDEST_PHP, parseSourceSpec, type SourceSpec, SUPPORTED } from './source-spec.js';
import { type Build, DEFAULT_BUILD, parseBuild } from './tables/builds.js';
import { DEFAULT_MODE, type Mode, parseMode } from './tables/modes.js';

const MAX_CELLS = 1000;

export interface PlanContext {
  /** The engine's own platform. */
  readonly own: Platform;
  /** That of the engine which an architecture has to itself. By default it is taken to be the architecture. */
  readonly ownOf?: Readonly<Record<string, Platform>>;
  /** The releases that a range stands for, each as a `php` value. */
  readonly expandRange: (range: string) => Promise<readonly string[]>;
  /** The names of the branches that a pattern stands for. */
  readonly expandBranches: (spec: BranchesSpec) => Promise<readonly string[]>;
  /** The repository of the official images, if its registry answers and has this version. */
  readonly findImages?: (version: string) => Promise<string | undefined>;
}

export interface Values {
  readonly php: SourceSpec;
  readonly arch: Platform;
  readonly build: Build;
  readonly mode: Mode;
}

export interface Combination extends Values {
  /** Version ranges of `exclude` entries that can only be decided once the source is fetched. */
  readonly unlessVersion: readonly string[];
}

type Choices = { -readonly [A in Axis]?: readonly Values[A][] };

/** Applies `exclude` and then `include` to the product of the axes, by the rules of GitHub Actions. */
export async function combine(matrix: Matrix, context: PlanContext): Promise<Combination[]> {
  const parse = choiceParser(matrix, context);
  const axes: Choices = {};
  for (const axis of AXES) {
    const { values, folder = '' } = matrix.axes[axis] ?? {};
    if (values) Object.assign(axes, await parse({ [axis]: values }, folder));
  }
  const fallback: Choices = {
    php: axes.php,
    arch: axes.arch ?? defaultPlatforms(context.own),
    ...(await parse({ build: [DEFAULT_BUILD], mode: [DEFAULT_MODE] }, '')),
  };

  const rules = await Promise.all(matrix.exclude.map((entry) => exclusionRule(entry, matrix, parse)));
  const originals = (matrix.onlyIncludes ? [] : product(axes)).map((fixed) => ({ fixed, added: {} as Choices }));
  const extras: Choices[] = [];
  for (const entry of matrix.include) {
    const choices = await parse(asLists(entry), matrix.folder);
    for (const wanted of product(choices).filter((one) => agrees(one, axes, matrix.replaced))) {
      const fitting = originals.filter(
        ({ fixed }) => agrees(wanted, fixed, AXES) && !rules.some((rule) => rule(fixed) === true),
      );
      // A range must not overwrite itself: its values for an axis that the matrix lacks are added together.
      const added = Object.fromEntries(AXES.filter((axis) => !axes[axis] && choices[axis]).map((a) => [a, choices[a]]));
      for (const original of fitting) Object.assign(original.added, added);
      if (fitting.length === 0) extras.push({ ...pick(axes, matrix.replaced), ...wanted });
    }
  }

  const kept = originals.flatMap(({ fixed, added }) =>
    product({ ...fallback, ...fixed, ...added }).flatMap((one) => {
      // What `include` added is never excluded.
      const verdicts = rules.map((rule) => rule(omit(one, Object.keys(added))));
      const unlessVersion = verdicts.filter((verdict) => typeof verdict === 'string');
      return verdicts.includes(true) ? [] : [{ ...complete(one), unlessVersion }];
    }),
  );
  const included = extras.flatMap((extra) => product({ ...fallback, ...extra }));
  return [...kept, ...included.map((one) => ({ ...complete(one), unlessVersion: [] }))];
}

type Parser = (lists: Partial<Record<Axis, readonly string[]>>, folder: string) => Promise<Choices>;

function choiceParser(matrix: Matrix, { expandRange, expandBranches }: PlanContext): Parser {
  const releasesIn = async (range: string): Promise<readonly string[]> => {
    const releases = await expandRange(range);
    const allowed = range === SUPPORTED && matrix.subject ? allowedVersions(matrix.subject) : '*';
    const fitting = releases.filter((version) => semver.intersects(version, allowed));
    if (fitting.length > 0) return fitting;
    // A project for older PHPs alone is tested on those. For any other, the cells say why they are left out.
    return semver.intersects(allowed, `>=${OLDEST_PHP}`) ? expandRange(allowed).catch(() => releases) : releases;
  };
  const sources = async (text: string, folder: string): Promise<SourceSpec[]> => {
    const spec = valid(parseSourceSpec(text, folder));
    if (spec.kind === 'branches')
      return (await expandBranches(spec)).map((ref) => ({ kind: 'git', ...(spec.url && { url: spec.url }), ref }));
    if (spec.kind !== 'range') return [spec];
    return (await releasesIn(spec.range)).map((version) => ({ kind: 'release', version }));
  };
  return async ({ php, arch, build, mode }, folder) => ({
    ...(php && { php: (await Promise.all(php.map((text) => sources(text, folder)))).flat() }),
    ...(arch && { arch: arch.map((text) => valid(parseArch(text))) }),
    ...(build && { build: build.map((text) => valid(parseBuild(text, matrix.builds))) }),
    ...(mode && { mode: mode.map((text) => valid(parseMode(text, matrix.modes))) }),
  });
}

/** Whether a combination is excluded, or the version range that will decide it. */
type Rule = (one: Choices) => boolean | string;

async function exclusionRule(entry: Entry, matrix: Matrix, parse: Parser): Promise<Rule> {
  const range = entry.php !== undefined && isVersionRange(entry.php) ? entry.php : undefined;
  const wanted = await parse(asLists({ ...entry, php: range === undefined ? entry.php : undefined }), matrix.folder);
  return (one) => {
    if (!AXES.every((axis) => !wanted[axis] || one[axis]) || !agrees(wanted, one, AXES)) return false;
    if (range === undefined) return true;
    const known = one.php?.[0] && knownVersions(one.php[0]);
    if (!known || !semver.intersects(known, range)) return false;
    return semver.subset(known, range) || range;
  };
}

function asLists(entry: Entry): Partial<Record<Axis, string[]>> {
  return Object.fromEntries(AXES.flatMap((axis) => (entry[axis] === undefined ? [] : [[axis, [entry[axis]]]])));
}

function pick(choices: Choices, axes: readonly string[]): Choices {
  return Object.fromEntries(Object.entries(choices).filter(([axis]) => axes.includes(axis)));
}

function omit(choices: Choices, axes: readonly string[]): Choices {
  return Object.fromEntries(Object.entries(choices).filter(([axis]) => !axes.includes(axis)));
}

/** Whether `one`'s value is among `choices` on each of these axes that both have. */
function agrees(one: Choices, choices: Choices, axes: readonly Axis[]): boolean {
  return axes.every((axis) => {
    const value = one[axis]?.[0];
    return !value || !choices[axis] || choices[axis].some((other) => identityOf(other) === identityOf(value));
  });
}

/** Equal for two spellings of the same value. */
export function identityOf(value: Values[Axis]): string {
  if ('path' in value) return value.path;
  return 'kind' in value ? JSON.stringify(value) : 'arch' in value ? value.arch : value.name;
}

/** Every way to take one value of each axis. */
function product(choices: Choices): Choices[] {
  const present = AXES.filter((axis) => choices[axis]);
  checkSize(present.reduce((size, axis) => size * (choices[axis]?.length ?? 1), 1));
  return present.reduce<Choices[]>(
    (partial, axis) => partial.flatMap((one) => (choices[axis] ?? []).map((value) => ({ ...one, [axis]: [value] }))),
    [{}],
  );
}

export function checkSize(cells: number): void {
  if (cells <= MAX_CELLS) return;
  const message = `the matrix has ${cells} combinations, and the limit is ${MAX_CELLS}`;
  throw new PhpMatrixError('matrix', message, 'Split it into several files.');
}

function complete({ php: [php] = [], arch: [arch] = [], build: [build] = [], mode: [mode] = [] }: Choices): Values {
  if (php && arch && build && mode) return { php, arch, build, mode };
  throw new PhpMatrixError(
    'usage',
    'no PHP to test: this folder is not a php-src checkout, and no matrix file or flag names one',
    'Name one, as in "--php 8.2" or "--php apt:8.2", or write a matrix file with "phpmatrix init".',
  );
}
