// Every shard works out the whole split by itself, so nothing here may depend on the machine.

import { balance } from '../../core/balance.js';
import { keyOf } from '../../core/digest.js';
import { groupBy } from '../../core/order.js';
import type { Cell } from '../../matrix/cells.js';
import { describeSpec } from '../../matrix/source-spec.js';
import { patternOf, suiteIn } from '../../suite/command/cases.js';
import type { Portion, Selection } from '../../suite/selection/selection.js';
import type { Durations } from './durations.js';

export const MAX_SHARDS = 200;

/** Counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** For each shard, its cells by id. */
export type Split = readonly ReadonlyMap<string, Portion>[];

/** Rough milliseconds of one core: for a build, and for a cell that has never run. */
const GUESS = { build: 180_000, tests: 100_000, emulation: 4 };

/** A build goes to several shards only if there are more shards than builds. Then they share out its tests. */
export function splitCells(cells: readonly Cell[], count: number, durations?: Durations): Split {
  const possible = cells.filter(({ leftOut }) => !leftOut);
  const timeOf = estimator(possible, durations?.cells ?? {});
  const builds = [...groupBy(possible, ({ target }) => target.id)].map(([name, own]) => ({
    ...{ name, own, shards: 1 },
    weight: own.reduce((sum, cell) => sum + timeOf(cell), 0),
  }));
  const portions = (own: readonly Cell[], part: number, of: number): [string, Portion][] =>
    own.map(({ id }) => [id, { part, of }]);
  if (builds.length === 0 || builds.length >= count) {
    const weighted = builds.map((build) => ({ ...build, weight: build.weight + GUESS.build }));
    return balance(weighted, count).map((group) => new Map(group.flatMap(({ own }) => portions(own, 0, 1))));
  }
  for (let spare = count - builds.length; spare > 0; spare--)
    builds.reduce((most, one) => (one.weight / one.shards > most.weight / most.shards ? one : most)).shards++;
  return builds.flatMap(({ own, shards }) =>
    Array.from({ length: shards }, (_, part) => new Map(portions(own, part, shards))),
  );
}

/** A suite whose cases are listed splits them itself. Any other command goes with the first part. */
export function portionOf(all: Selection, { part, of }: Portion, durations?: Durations): Selection {
  const slow = new Map(Object.entries(durations?.tests ?? {}));
  const isCommand = (path: string): boolean => patternOf(path) !== undefined;
  const items = [...all.tests].flatMap(([path, name]) =>
    isCommand(path) ? [] : { name, weight: slow.get(name) ?? 1 },
  );
  const { commands = [], listing = [] } = all;
  const isSplit = (pattern: string): boolean => listing.includes(suiteIn(pattern, commands) ?? listing[0] ?? '');
  const own = new Set(balance(items, of)[part]?.map(({ name }) => name));
  return {
    ...all,
    ...(of > 1 && listing.length > 0 && { portion: { part, of } }),
    tests: new Map(
      [...all.tests].filter(([path, name]) => (isCommand(path) ? part === 0 || isSplit(name) : own.has(name))),
    ),
  };
}

/** Equal for all shards of one run. Together with their lists of tests, it proves that they leave nothing out. */
export function splitKey(cells: readonly Cell[], split: Split, durations?: Durations): string {
  const made = cells.map(({ id, mode, extensions, target: { build, distro, source } }) => [
    id,
    mode,
    extensions,
    build,
    distro,
    ...(source.kind === 'installed' ? [describeSpec(source)] : []),
  ]);
  return keyOf([made, split.map((shard) => [...shard]), Object.entries(durations?.tests ?? {}).sort()]);
}

/** A cell that has no record is taken to be like those that have. */
function estimator(cells: readonly Cell[], recorded: Durations['cells']): (cell: Cell) => number {
  const slowness = ({ target }: Cell): number => (target.platform.arch === 'amd64' ? 1 : GUESS.emulation);
  const known = cells.flatMap((cell) =>
    Object.hasOwn(recorded, cell.id) ? (recorded[cell.id] ?? 0) / slowness(cell) : [],
  );
  const usual = known.length > 0 ? known.reduce((sum, ms) => sum + ms) / known.length : GUESS.tests;
  return (cell) => recorded[cell.id] ?? usual * slowness(cell);
}
