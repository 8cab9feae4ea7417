import { keyOf } from '../../core/digest.js';
import { PhpMatrixError } from '../../core/error.js';
import type { Pins } from '../../matrix/pins.js';
import type { ShardRecord } from '../../results/schemas/run-record.js';
import type { Run } from '../../store/read/run-reader.js';
import type { CoverageDemands } from '../judge/coverage-demands.js';
import type { Subset } from '../run.js';
import { MAX_SHARDS, type Portion, portionOf, type Shard, splitCells, splitKey } from './shards.js';

export interface ShardOptions {
  /** Runs only this part of the matrix. Merging all the parts gives the whole run. */
  readonly shard?: Shard;
  /** An earlier run, by whose times the shards are balanced. Every shard must be given the same. */
  readonly durations?: Run;
}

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
  let own: ReadonlyMap<string, Portion> = new Map();
  const record = { parts: [index], of: count, plan: '', lists: {} as Record<string, string> } satisfies ShardRecord;
  return {
    shard: record,
    cells(planned) {
      const split = splitCells(planned, count, durations);
      own = split[index - 1] ?? own;
      record.plan = splitKey(planned, split, durations);
      return planned.filter(({ id, leftOut }) => leftOut || own.has(id));
    },
    tests({ id, target }, all) {
      record.lists[target.php] ??= keyOf([...all.tests.values()].sort());
      return portionOf(all, own.get(id) ?? { part: 0, of: 1 }, durations);
    },
  };
}
