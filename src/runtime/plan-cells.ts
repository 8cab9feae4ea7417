import { oncePerKey } from '../core/async/once.js';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { readSettings, type Settings } from '../core/settings.js';
import type { BranchesSpec } from '../matrix/branch-pattern.js';
import { type Cell, expandCells } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition/load.js';
import { checkPins, expansionKey, type Pins } from '../matrix/pins.js';
import { officialImage } from '../matrix/quickest-origin.js';
import { findPlatform, type Platform } from '../platform/platforms.js';
import { digestInRegistry } from '../source/download/image-registry.js';
import { expandRange, knownMinors } from '../source/download/release-index.js';
import { listBranches } from '../source/git/branches.js';

export interface PlanOptions {
  /** The engine's own platform. By default this machine's. */
  readonly own?: Platform;
  /** By architecture, that of the engine which the matrix names for it. By default the architecture itself. */
  readonly ownOf?: Readonly<Record<string, Platform>>;
  /** Used in place of what ranges, patterns and branches stand for now. */
  readonly pins?: Pins;
  readonly settings?: Settings;
  readonly signal?: AbortSignal;
  /** Gives the branches to use for a pattern that cannot be expanded. Without it, that is an error. */
  readonly unlisted?: (spec: BranchesSpec, error: unknown) => readonly string[];
  readonly warn?: (message: string) => void;
}

/** Lists the cells of a matrix. Needs no engine, and no network unless a range or pattern must be expanded, or an origin chosen. */
export async function planCells(matrix: Matrix, options: PlanOptions = {}): Promise<Cell[]> {
  return (await planWithExpansions(matrix, options)).cells;
}

/** The same, with what each range and pattern stood for. */
export async function planWithExpansions(
  matrix: Matrix,
  options: PlanOptions,
): Promise<{ cells: Cell[]; expansions: Record<string, string[]>; images: Record<string, boolean> }> {
  const {
    own = hostPlatform(),
    ownOf,
    pins = {},
    settings = readSettings(),
    signal = new AbortController().signal,
  } = options;
  const once = oncePerKey<string[]>();
  const expansions: Record<string, string[]> = {};
  const expand = async (key: string, exact: string, ask: () => Promise<string[]>): Promise<string[]> => {
    expansions[key] = pins.expansions?.[key] ?? (await once(exact, ask));
    return expansions[key];
  };
  const branches = (spec: BranchesSpec): Promise<string[]> =>
    listBranches(spec, settings, signal).catch((error: unknown) => {
      if (!options.unlisted || signal.aborted) throw error;
      return [...options.unlisted(spec, error)];
    });
  const releases = (range: string): Promise<string[]> =>
    expandRange(range, settings, signal).catch((error: unknown) => {
      const known = knownMinors(range, new Date());
      if (!matrix.choosesOrigin || signal.aborted || known.length === 0) throw error;
      options.warn?.(
        `${messageOf(error)}. Using ${known.join(', ')}, the versions that this release of phpmatrix knows of`,
      );
      return known;
    });
  const images: Record<string, boolean> = {};
  const findImages = async (version: string): Promise<string | undefined> => {
    const { phpImage = 'php' } = settings;
    images[version] =
      pins.images?.[version] ?? (await digestInRegistry(officialImage(phpImage, version), signal)) !== undefined;
    return images[version] ? phpImage : undefined;
  };
  const cells = await expandCells(matrix, {
    ...{ own, ownOf, findImages },
    expandRange: (range) => expand(range, range, () => releases(range)),
    expandBranches: (spec) => expand(expansionKey(spec), JSON.stringify(spec), () => branches(spec)),
  });
  checkPins(pins, cells);
  return { cells, expansions, images };
}

export function hostPlatform(): Platform {
  const platform = findPlatform(process.arch === 'ppc64' ? 'ppc64le' : process.arch);
  if (!platform) throw new PhpMatrixError('host', `this machine's architecture, ${process.arch}, is not supported`);
  return platform;
}
