import semver from 'semver';
import { Invalid } from '../core/problem.js';

/** A `php` value that stands for several branches. */
export interface BranchesSpec {
  readonly kind: 'branches';
  readonly url?: string;
  /** A name with `*`, or a range of the versions in `PHP-X.Y`. */
  readonly pattern: string;
  readonly newest?: number;
}

const isRange = (pattern: string): boolean => /^[<>]/.test(pattern);

/** `undefined` for what is meant as a single ref. */
export function parseBranchPattern(text: string): Pick<BranchesSpec, 'pattern' | 'newest'> | Invalid | undefined {
  if (!text.includes('*') && !isRange(text)) return undefined;
  const [, pattern = text, newest] = /^(.*?)\s+newest\s+([1-9]\d{0,2})$/i.exec(text) ?? [];
  if (isRange(pattern) ? semver.validRange(pattern) : /^[\w*][\w*./-]*$/.test(pattern))
    return { pattern, ...(newest && { newest: Number(newest) }) };
  return new Invalid(
    `"${text}" is not a pattern of branches`,
    'Write git:PHP-8.*, "git:>=8.2" or "git:PHP-*.* newest 3"',
  );
}

/** The names that match, the oldest version first. One `*` stops at a dot, so `PHP-8.*` leaves out `PHP-8.3.12`. */
export function matchBranches({ pattern, newest }: BranchesSpec, names: readonly string[]): string[] {
  const glob = pattern.replaceAll('.', '\\.').replace(/\*+/g, (stars) => (stars === '*' ? '[^./]*' : '.*'));
  const fits = (name: string): boolean =>
    isRange(pattern)
      ? /^PHP-\d+\.\d+$/.test(name) && semver.satisfies(`${name.slice(4)}.0`, pattern)
      : new RegExp(`^${glob}$`).test(name);
  const all = [...new Set(names)].filter(fits).sort(new Intl.Collator('en', { numeric: true }).compare);
  return newest ? all.slice(-newest) : all;
}
