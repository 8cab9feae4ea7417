import type { TestIndex } from '../../report/page/data.js';
import { codesOf, FAILING } from '../parts/status-codes.js';

export interface TestFilter {
  readonly matches: (position: number) => boolean;
  /** A status, or `failing` for all that keep a run from being green. */
  readonly status?: string;
  /** A position in the run. The status must then be that cell's. */
  readonly cell?: number;
  readonly folder?: string;
  readonly differs: boolean;
}

const DIFFERING = /(\d)-*(?!\1)\d/;

/** The positions of the tests that pass the filter, the failing ones first. */
export function filterTests(
  { names, statuses }: TestIndex,
  { matches, status, cell, folder, differs }: TestFilter,
): number[] {
  const wanted = status === 'failing' ? FAILING : new RegExp(status ? `[${codesOf((one) => one === status)}]` : '\\d');
  const prefix = folder ? `${folder.replace(/\/$/, '')}/` : '';
  const [failing, others]: [number[], number[]] = [[], []];
  for (const [at, all] of statuses.entries()) {
    const own = cell === undefined ? all : all.charAt(cell);
    if (!wanted.test(own) || (differs && !DIFFERING.test(all)) || !names[at]?.startsWith(prefix) || !matches(at))
      continue;
    (FAILING.test(own) ? failing : others).push(at);
  }
  return failing.concat(others);
}

/** Every folder that has tests in or below it, but for those that only lead to another. */
export function foldersOf(names: readonly string[]): [folder: string, tests: number][] {
  const sizes = new Map<string, number>();
  for (const name of names) {
    const path = name.split('#', 1)[0] ?? '';
    for (let end = path.indexOf('/'); end > 0; end = path.indexOf('/', end + 1)) {
      sizes.set(path.slice(0, end), (sizes.get(path.slice(0, end)) ?? 0) + 1);
    }
  }
  return [...sizes].filter(([folder, size]) => sizes.get(folder.replace(/\/?[^/]*$/, '')) !== size);
}
