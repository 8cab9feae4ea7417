// A cell is planned before its source is fetched. Here the tree has its say.

import { PhpMatrixError } from '../core/error.js';
import { closest } from '../core/text/suggest.js';
import { NOT_IN_DEBIAN, SETUP_MACROS } from '../distribution/debian.js';
import { type Capabilities, optionOf } from './capabilities.js';
import type { Cell } from './cells.js';
import { EXTENSIONS, withDependencies } from './tables/extensions.js';
import { takesNoLibraries } from './tables/limits.js';
import { PRESETS } from './tables/presets.js';

/**
 * The Debian packages of one extension. For one that is newer than our table, they are read off its config.m4: the
 * library of a `--with` option is taken to be packaged under its pkg-config name, unless the build names `packages`.
 */
export function packagesOf(name: string, { extensions }: Capabilities, hasPackages = false): readonly string[] {
  if (Object.hasOwn(EXTENSIONS, name)) return EXTENSIONS[name]?.libraries ?? [];
  const { option, libraries = [] } = extensions.get(name) ?? {};
  if (!option) return [];
  const module = libraries.find((library) => !library.startsWith('PHP_SETUP_'));
  return [
    ...libraries.flatMap((library) => SETUP_MACROS[library] ?? []),
    ...(module && option.startsWith('--with-') && !hasPackages
      ? [`lib${module.toLowerCase().replace(/^lib/, '').replaceAll('_', '-')}-dev`]
      : []),
  ];
}

/** The option that the tree builds an extension with, and those of ours for it that the tree has. */
export function flagsOf(name: string, { extensions, options }: Capabilities): string[] {
  const own = extensions.get(name)?.option;
  const known = (EXTENSIONS[name]?.flags ?? []).filter((flag) => options.has(optionOf(flag)));
  return own && !known.some((flag) => optionOf(flag) === own) ? [own, ...known] : known;
}

/** What is always built needs no mention. */
function isOptional(name: string, tree: Capabilities): boolean {
  return flagsOf(name, tree).length > 0;
}

/** The extensions and all that they need in this tree, sorted. */
function withNeeds(names: Iterable<string>, tree: Capabilities): string[] {
  return withDependencies(names, (name) =>
    [...(EXTENSIONS[name]?.needs ?? []), ...(tree.extensions.get(name)?.needs ?? [])].filter((needed) =>
      isOptional(needed, tree),
    ),
  );
}

function needsLibrary(name: string, tree: Capabilities): boolean {
  return withNeeds([name], tree).some((one) => packagesOf(one, tree).length > 0 && !EXTENSIONS[one]?.withoutLibraries);
}

/** Whether the tree has it, in a form that Debian's libraries serve. */
function canBuild(name: string, { extensions }: Capabilities): boolean {
  const [own, wanted] = [extensions.get(name), EXTENSIONS[name]?.pkgConfig];
  return own !== undefined && !NOT_IN_DEBIAN.includes(name) && (!wanted || own.libraries.includes(wanted));
}

/** What the presets gain and lose in this tree: they take in any new extension that needs no library. */
function withPresetsOf(names: readonly string[], presets: readonly string[], tree: Capabilities): string[] {
  const members = new Set(presets.flatMap((preset) => PRESETS[preset] ?? []));
  const added = [...tree.extensions]
    .filter(([name, { option }]) => !Object.hasOwn(EXTENSIONS, name) && option?.startsWith('--enable-'))
    .map(([name]) => name)
    .filter((name) => members.size > 0 && !needsLibrary(name, tree));
  return [...names.filter((name) => !members.has(name) || canBuild(name, tree)), ...added];
}

/** The cell with the extensions that it gets from this tree. `named` are those that the chosen tests ask for. */
export function fitToTree(cell: Cell, tree: Capabilities, named: readonly string[] = []): Cell {
  const { target } = cell;
  const implied = (target.followsTests ? named : []).filter(
    (name) =>
      isOptional(name, tree) && canBuild(name, tree) && !(takesNoLibraries(target.build) && needsLibrary(name, tree)),
  );
  const fit = (names: readonly string[]): string[] =>
    withNeeds([...withPresetsOf(names, target.presets ?? [], tree), ...implied], tree);
  return {
    ...cell,
    extensions: fit(cell.extensions),
    target: { ...target, extensions: fit(target.extensions).filter((name) => canBuild(name, tree)) },
  };
}

function isUnknown(name: string, tree: Capabilities): boolean {
  return !Object.hasOwn(EXTENSIONS, name) && !tree.extensions.has(name);
}

/** A name that neither we nor the tree know is most likely a mistake, so it must not just leave its cells out. */
export function requireKnownExtensions({ extensions }: Cell, tree: Capabilities): void {
  const name = extensions.find((one) => isUnknown(one, tree));
  if (name === undefined) return;
  const guess = closest(name, tree.extensions.keys());
  throw new PhpMatrixError(
    'matrix',
    `this PHP bundles no extension "${name}"`,
    guess
      ? `Did you mean "${guess}"?`
      : 'Name the folder of an outside extension under "needs". If only your other sources bundle it, give it a build that is excluded here.',
  );
}

/** The first thing that the cell needs and this tree lacks, in the words of `Limit.lacks`. */
export function lackOf(cell: Cell, tree: Capabilities): { what: string; note?: string } | undefined {
  const { platform, presets = [] } = cell.target;
  const { proves } = cell.mode;
  const what = withPresetsOf(cell.extensions, presets, tree).find(
    (name) => !canBuild(name, tree) && !isUnknown(name, tree),
  );
  if (what !== undefined) return tree.extensions.has(what) ? { what, note: " for Debian's libraries" } : { what };
  const lacks = [
    proves.includes('jit') && !tree.jit.includes(platform.arch) && `a JIT for ${platform.arch}`,
    proves.includes('fileCache') && !tree.runnerSwitches.has('--file-cache-prime') && 'the file cache mode',
    proves.includes('observer') && !tree.observers && 'observers',
    proves.includes('repeat') && !tree.runnerSwitches.has('--repeat') && 'the repeat mode',
  ].find(Boolean);
  return lacks ? { what: lacks } : undefined;
}

/** For a PHP that is ready made, whose packages may have any of these extensions. Its provider says if they do not. */
export function withOutsiders(tree: Capabilities, names: readonly string[]): Capabilities {
  const outsiders = names.filter((name) => !tree.extensions.has(name));
  const entries = outsiders.map((name) => [name, { option: `--with-${name}`, needs: [], libraries: [] }] as const);
  return { ...tree, extensions: new Map([...tree.extensions, ...entries]) };
}
