import { messageOf } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { ShardRecord } from '../../results/schemas/run-record.js';
import type { Run } from '../read/run-reader.js';
import { checkRevisions } from './revisions.js';

export interface ShardSet {
  /** Those that belong together. */
  readonly runs: readonly Run[];
  readonly shard?: ShardRecord;
  /** What is missing, and what was left out. */
  readonly gaps: readonly string[];
}

/** Sorts out runs that are shards. The largest group that fits together stands. Any other runs are taken as they are. */
export function gatherShards(all: readonly Run[]): ShardSet {
  const shards = all.filter(({ record }) => record.shard);
  const sets = shards.map((first) => gatherAround(first, shards));
  const [best] = sets.sort((a, b) => b.runs.length - a.runs.length);
  if (!best?.shard) return { runs: all, gaps: [] };
  const { parts, of } = best.shard;
  const missing = Array.from({ length: of }, (_, at) => at + 1).filter((part) => !parts.includes(part));
  const names = sample(
    missing.map((part) => `${part}/${of}`),
    12,
  );
  return {
    runs: all.filter((run, at) => (!run.record.shard || best.runs.includes(run)) && all.indexOf(run) === at),
    shard: best.shard,
    gaps: [
      ...best.gaps,
      ...(missing.length > 0 ? [missing.length > 1 ? `shards ${names} are missing` : `shard ${names} is missing`] : []),
    ],
  };
}

function gatherAround(first: Run, shards: readonly Run[]): ShardSet {
  const runs = [first];
  const gaps: string[] = [];
  let shard = first.record.shard as ShardRecord;
  for (const run of shards.filter((_, at) => at !== shards.indexOf(first))) {
    const own = run.record.shard as ShardRecord;
    const misfit = revisionMisfit([...runs, run]) ?? planMisfit(shard, own);
    if (misfit) {
      gaps.push(`shard ${own.parts.join()}/${own.of} in ${run.folder} was left out: ${misfit}`);
      continue;
    }
    runs.push(run);
    shard = {
      ...shard,
      parts: [...shard.parts, ...own.parts].sort((a, b) => a - b),
      lists: { ...shard.lists, ...own.lists },
    };
  }
  return { runs, shard, gaps };
}

function revisionMisfit(runs: readonly Run[]): string | undefined {
  try {
    return void checkRevisions(runs);
  } catch (error) {
    return messageOf(error);
  }
}

function planMisfit(known: ShardRecord, { parts, of, plan, lists }: ShardRecord): string | undefined {
  if (of !== known.of || plan !== known.plan) return 'it is of another matrix, number of shards or --durations';
  const php = Object.keys(lists).find((label) => (known.lists[label] ?? lists[label]) !== lists[label]);
  if (php) return `it has other tests for ${php}`;
  return parts.some((part) => known.parts.includes(part)) ? 'it is repeated' : undefined;
}
