// Which tests a change can reach. It reads no file and asks no engine.

import { count, sample } from '../core/text/quantity.js';
import { hasBit, type TestMap } from './test-map.js';

/** What has become of one file, in one cell. */
export type Change = { readonly path: string } & (
  | { readonly kind: 'functions'; readonly functions: readonly string[] }
  /** Something outside its functions. `objects` were compiled from it, or use their data. */
  | { readonly kind: 'objects'; readonly functions: readonly string[]; readonly objects: readonly string[] }
  | { readonly kind: 'tests'; readonly tests: readonly string[]; readonly why: string }
  | { readonly kind: 'everything' | 'nothing'; readonly why: string }
);

export interface Reach {
  readonly path: string;
  readonly why: string;
  /** Absent where it is all of them. */
  readonly tests?: ReadonlySet<string>;
}

/** An edited test comes before any other. */
const OWN_SCORE = 1000;
/** A function that merely shares an object with the change says less than one that has changed. */
const OBJECT_WEIGHT = 0.01;

/** A test scores for each changed function that it enters, the more the fewer others do. */
export function reachOf(changes: readonly Change[], map: TestMap): { reaches: Reach[]; scores: Map<string, number> } {
  const scores = new Map<string, number>();
  const score = (tests: readonly string[], points: number): void => {
    for (const test of tests) scores.set(test, (scores.get(test) ?? 0) + points);
  };
  const rows = [...map.tests];
  const entering = (fits: (one: TestMap['functions'][number]) => boolean, weight: number): string[] => {
    const wanted = [...map.functions.entries()].flatMap(([at, one]) => (fits(one) ? at : []));
    const tests = rows.flatMap(([test, bits]) => (wanted.some((at) => hasBit(bits, at)) ? test : []));
    score(tests, weight / tests.length);
    return tests;
  };
  const reach = (change: Change): Reach => {
    const { path } = change;
    if (change.kind === 'tests') {
      score(change.tests, OWN_SCORE / change.tests.length ** 2);
      return { path, why: change.why, tests: new Set(change.tests) };
    }
    if ('why' in change) return { path, why: change.why, ...(change.kind === 'nothing' && { tests: new Set() }) };
    const own = change.functions.flatMap((name) => entering((one) => one.path === path && one.name === name, 1));
    if (change.kind === 'functions')
      return { path, why: `changed in ${sample(change.functions)}`, tests: new Set(own) };
    const objects = new Set(change.objects);
    const why = `changed outside its functions, which bears on ${count(objects.size, 'object')}`;
    if (!map.functions.some(({ object }) => objects.has(object))) return { path, why: `${why} without recorded code` };
    return { path, why, tests: new Set([...own, ...entering(({ object }) => objects.has(object), OBJECT_WEIGHT)]) };
  };
  const reaches = changes.map(reach);
  score(map.failing, 1);
  return { reaches, scores };
}

export function isReached(test: string, reaches: readonly Reach[]): boolean {
  return reaches.some(({ tests }) => tests?.has(test) ?? true);
}

/** The likeliest to fail first. Among equals, those in the folder of a change come first. */
export function inOrder(
  tests: readonly string[],
  scores: ReadonlyMap<string, number>,
  changed: readonly string[],
): string[] {
  const partOf = (path: string): string => /^(?:(?:ext|sapi)\/)?[^/]+/.exec(path)?.[0] ?? '';
  const parts = new Set(changed.map(partOf));
  const rank = new Map(
    tests.map((test) => [
      test,
      (scores.get(test) ?? 0) * (parts.has(partOf(test)) ? 2 : 1) + Number(parts.has(partOf(test))) * 1e-9,
    ]),
  );
  return tests.toSorted((a, b) => (rank.get(b) ?? 0) - (rank.get(a) ?? 0));
}
