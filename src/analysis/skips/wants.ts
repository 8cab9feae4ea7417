import { commonestFirst } from '../../core/order.js';
import { NOT_IN_DEBIAN } from '../../distribution/debian.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import { ownerOf } from '../../suite/selection/patterns.js';
import { type GuardedResult, needsOfGuard } from './guarded-test.js';
import { isMet, needsOfReason, wantOfReason } from './needs.js';

/** What a test was skipped for want of, where the user can provide that. */
export interface Want {
  readonly extensions: readonly string[];
  readonly service?: string;
  readonly locale?: boolean;
}

/** How many tests want something, and how many of them each name. */
interface Tally {
  readonly tests: number;
  /** The commonest first. */
  readonly names: readonly (readonly [name: string, tests: number])[];
}

export interface Wants {
  readonly extensions: Tally;
  readonly services: Tally;
  readonly locales: number;
}

/** Folders of ext/ that no Linux build has. */
const NOT_BUILT = [...NOT_IN_DEBIAN, 'com_dotnet', 'skeleton'];

/** `undefined` if the test was skipped for something else, or if that alone would not get it to run. */
export function wantOf({
  cell: { facts, services },
  result: { test, reason = '' },
  guard,
}: GuardedResult): Want | undefined {
  if (!facts) return undefined;
  const said = needsOfReason(reason) ?? [];
  const unmet = [...said, ...needsOfGuard(guard)].filter((need) => need.kind !== 'env' && !isMet(need, facts));
  const extensions = [...new Set(unmet.flatMap((need) => (need.kind === 'extension' ? [need.value] : [])))];
  const owner = ownerOf(test) ?? '';
  const canBeBuilt = (name: string): boolean =>
    Object.hasOwn(EXTENSIONS, name) ? EXTENSIONS[name]?.service !== null : name === owner && !NOT_BUILT.includes(name);
  if (unmet.some(({ kind }) => kind !== 'extension') || !extensions.every(canBeBuilt)) return undefined;
  const service = [owner, ...extensions]
    .flatMap((name) => EXTENSIONS[name]?.service ?? [])
    .find((name) => !services?.includes(name));
  if (extensions.length > 0) return { extensions, service };
  const want = wantOfReason(reason);
  if (service && want === 'server') return { extensions, service };
  return want === 'locale' ? { extensions, locale: true } : undefined;
}

export function tallyWants(wants: readonly Want[]): Wants {
  const tally = (lists: readonly (readonly string[])[]): Tally => ({
    tests: lists.filter((list) => list.length > 0).length,
    names: commonestFirst(lists.flat()),
  });
  return {
    extensions: tally(wants.map(({ extensions }) => extensions)),
    services: tally(wants.map(({ service }) => (service ? [service] : []))),
    locales: wants.filter(({ locale }) => locale).length,
  };
}
