import { PhpMatrixError } from '../../core/error.js';
import type { Cell } from '../../matrix/cells.js';
import type { Pins } from '../../matrix/pins.js';
import type { CoverageDemands, Subset } from '../options.js';
import type { Split } from './shards.js';
import { MAX_SHARDS, portionOf, type Shard, splitCells, splitKey } from './shards.js';

/** The part of a matrix that is one shard's. */
export function shardSubset({ index, count }: Shard, options: CoverageDemands & { readonly pins?: Pins }): Subset {
  if (![index, count].every(Number.isInteger) || index < 1 || index > count || count > MAX_SHARDS)
    throw new PhpMatrixError('usage', `there is no shard ${index}/${count}`, `Count from 1, in at most ${MAX_SHARDS}.`);
  if (options.diff !== undefined || options.failUnder !== undefined) {
    const message = `${options.diff === undefined ? '--fail-under' : '--diff'} needs all the coverage, and a shard has only a part`;
    throw new PhpMatrixError(
      'usage',
      message,
      'Give --fail-under to "phpmatrix merge". For --diff, run without --shard.',
    );
  }
  const durations = options.pins?.durations;
  const splitOf = (planned: readonly Cell[]): Split => splitCells(planned, count, durations);
  return {
    cells(planned) {
      const own = splitOf(planned)[index - 1];
      return planned.filter(({ id, leftOut }) => leftOut || own?.has(id));
    },
    tests: ({ id }, all, _, planned) =>
      portionOf(all, splitOf(planned)[index - 1]?.get(id) ?? { part: 0, of: 1 }, durations),
    shardOf: (planned) => ({
      parts: [index],
      of: count,
      plan: splitKey(planned, splitOf(planned), durations),
      lists: {},
    }),
  };
}
