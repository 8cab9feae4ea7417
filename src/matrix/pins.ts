import semver from 'semver';
import { z } from 'zod';
import { maskCredentials, PhpMatrixError } from '../core/error.js';
import type { BranchesSpec } from './branch-pattern.js';
import type { Cell } from './cells.js';

const weights = z.record(z.string(), z.number().positive());
const PINS = z.strictObject({
  /** By source label: a commit, or a release. */
  revisions: z.record(z.string(), z.string().regex(/^([0-9a-f]{40}|\d+\.\d+\.\d+)$/)).optional(),
  /** The releases of each range, and the branches of each pattern. */
  expansions: z.record(z.string(), z.array(z.string().regex(/^[^-+/][^\s~^:?*[\\]*$/)).min(1)).optional(),
  /** By `php` value and architecture: the version of a package, or the digest of an image. */
  installed: z.record(z.string(), z.string().regex(/^\w[\w.:+~-]*$/)).optional(),
  /** By version, whether its official image could be had, where the origin was ours to choose. */
  images: z.record(z.string(), z.boolean()).optional(),
  durations: z.strictObject({ cells: weights, tests: weights }).optional(),
});

/** All that may change between two machines' looks at one matrix, as it was when `plan` looked. */
export type Pins = z.infer<typeof PINS>;

const HINT = 'Give what "phpmatrix plan --format" wrote for this matrix, unchanged.';

export function parsePins(text: string): Pins {
  try {
    return PINS.parse(JSON.parse(text));
  } catch {
    throw new PhpMatrixError('usage', '--pins is not the JSON of a plan', HINT);
  }
}

/** Throws if a revision is pinned that cannot be one of these cells'. */
export function checkPins({ revisions = {} }: Pins, cells: readonly Cell[]): void {
  for (const [php, pin] of Object.entries(revisions)) {
    const source = cells.find(({ target }) => target.php === php && target.source.kind !== 'installed')?.target.source;
    const isCommit = (source?.kind === 'git' || source?.kind === 'pr') && !pin.includes('.');
    if (!isCommit && !(source?.kind === 'release' && semver.satisfies(pin, source.version)))
      throw new PhpMatrixError(
        'usage',
        `${php} is pinned to ${pin}, and the matrix has no such source`,
        'Use the matrix that the plan or the run was made from.',
      );
  }
}

/** A repository on disk is in another place on each machine. */
export function expansionKey({ url, pattern, newest }: BranchesSpec): string {
  const place = url?.includes(':') ? `${maskCredentials(url)}#` : url ? './#' : '';
  return `git:${place}${pattern}${newest ? ` newest ${newest}` : ''}`;
}
