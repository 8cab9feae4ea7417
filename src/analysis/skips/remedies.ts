import { EXTENSIONS, withDependencies } from '../../matrix/tables/extensions.js';
import { type GuardedResult, needsOfGuard, obstaclesIn } from './guarded-test.js';
import { isMet, type Need } from './needs.js';

/** A change to the matrix, and how many tests that ran nowhere would get past every condition that we can read. */
export interface Remedy {
  readonly change: string;
  readonly tests: number;
}

/** The least that one of its cells lacks for a test to run, or `undefined` if no change to the matrix is known to help. */
export function lackOf(guarded: readonly GuardedResult[]): Need[] | undefined {
  const obstacles = guarded.map(obstaclesIn);
  if (obstacles.includes(undefined)) return undefined;
  const perCell = guarded.flatMap(({ cell: { facts }, guard }) => {
    const all = [...needsOfGuard(guard), ...obstacles.flatMap((needs) => needs ?? [])];
    const needs = [...new Map(all.map((need) => [`${need.kind} ${need.value}`, need])).values()];
    const contradicts = needs.some((a) =>
      needs.some((b) => a !== b && a.kind === b.kind && !/^(extension|env)$/.test(a.kind)),
    );
    return facts && !contradicts ? [needs.filter((need) => !isMet(need, facts))] : [];
  });
  const [least] = perCell.sort((a, b) => a.length - b.length);
  return least?.length && least.every(canBeHad) ? withoutImplied(least) : undefined;
}

function canBeHad({ kind, value }: Need): boolean {
  // Building one is not enough where its tests connect to a server.
  if (kind === 'extension') return Object.hasOwn(EXTENSIONS, value) && EXTENSIONS[value]?.service === undefined;
  // The runner sets TEST_PHPDBG_EXECUTABLE and its like, if it finds the binary.
  if (kind === 'env') return !value.startsWith('TEST_PHP');
  return kind !== 'system' && kind !== 'impossible';
}

function extensionsIn(needs: readonly Need[]): string[] {
  return needs.flatMap((need) => (need.kind === 'extension' ? [need.value] : [])).sort();
}

/** Whether a matrix that gets `given` also gets `need`, as an extension brings in those that it depends on. */
function provides(given: readonly Need[], need: Need): boolean {
  if (need.kind === 'extension') return withDependencies(extensionsIn(given)).includes(need.value);
  return given.some(({ kind, value }) => kind === need.kind && value === need.value);
}

function withoutImplied(needs: readonly Need[]): Need[] {
  return needs.filter(
    (need) =>
      !provides(
        needs.filter((other) => other !== need),
        need,
      ),
  );
}

/** `add i386 and the gmp extension` */
export function describeChange(needs: readonly Need[]): string {
  const names = extensionsIn(needs);
  const words = needs.flatMap(({ kind, value }) => {
    if (kind === 'intSize') return value === 4 ? 'i386' : 'amd64';
    if (kind === 'endian') return value === 'big' ? 's390x' : 'amd64';
    if (kind === 'env') return `a mode that sets ${value}`;
    return kind === 'extension' ? [] : `a ${value ? '' : 'non-'}${kind} build`;
  });
  const list = new Intl.ListFormat('en-GB');
  const extensions = names.length > 0 ? [`the ${list.format(names)} extension${names.length > 1 ? 's' : ''}`] : [];
  return `add ${list.format([...new Set(words.sort()), ...extensions])}`;
}

/** The changes that these tests lack, the one that would run the most first. */
export function remediesFor(lacks: readonly (readonly Need[])[]): Remedy[] {
  const groups = new Map<string, { needs: readonly Need[]; tests: number }>();
  for (const needs of lacks) {
    const change = describeChange(needs);
    groups.set(change, { needs, tests: (groups.get(change)?.tests ?? 0) + 1 });
  }
  const all = [...groups].map(([change, { needs, tests: own }]) => {
    const served = [...groups.values()].filter((other) => other.needs.every((need) => provides(needs, need)));
    return { change, own, size: needs.length, tests: served.reduce((sum, { tests }) => sum + tests, 0) };
  });
  // A change of several parts would otherwise lead on the strength of what each part does alone.
  const rank = ({ size, own, tests }: (typeof all)[number]): number => (size === 1 ? tests : own);
  return all
    .sort((a, b) => rank(b) - rank(a) || (a.change < b.change ? -1 : 1))
    .map((one) => ({ change: one.change, tests: rank(one) }));
}
