import { PhpMatrixError } from '../core/error.js';
import { oncePerKey } from '../core/once.js';
import { readSettings, type Settings } from '../core/settings.js';
import type { BranchesSpec } from '../matrix/branch-pattern.js';
import { type Cell, expandCells } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition.js';
import { findPlatform, type Platform } from '../platform/platforms.js';
import { listBranches } from '../source/branches.js';
import { expandRange } from '../source/release-index.js';

export interface PlanOptions {
  /** The engine's own platform. By default this machine's. */
  readonly own?: Platform;
  readonly settings?: Settings;
  readonly signal?: AbortSignal;
  /** Gives the branches to use for a pattern that cannot be expanded. Without it, that is an error. */
  readonly unlisted?: (spec: BranchesSpec, error: unknown) => readonly string[];
}

/** Lists the cells of a matrix. Needs no engine, and no network unless a range or pattern must be expanded. */
export function planCells(matrix: Matrix, options: PlanOptions = {}): Promise<Cell[]> {
  const { own = hostPlatform(), settings = readSettings(), signal = new AbortController().signal } = options;
  const once = oncePerKey<string[]>();
  const branches = (spec: BranchesSpec): Promise<string[]> =>
    listBranches(spec, settings, signal).catch((error: unknown) => {
      if (!options.unlisted || signal.aborted) throw error;
      return [...options.unlisted(spec, error)];
    });
  return expandCells(matrix, {
    own,
    expandRange: (range) => once(range, () => expandRange(range, settings, signal)),
    expandBranches: (spec) => once(JSON.stringify(spec), () => branches(spec)),
  });
}

export function hostPlatform(): Platform {
  const platform = findPlatform(process.arch === 'ppc64' ? 'ppc64le' : process.arch);
  if (!platform) throw new PhpMatrixError('host', `this machine's architecture, ${process.arch}, is not supported`);
  return platform;
}
