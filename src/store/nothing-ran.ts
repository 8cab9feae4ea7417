import { commonestFirst } from '../core/order.js';
import { isAllSkipped, type NothingRan, type RunRecord } from '../results/run-record.js';
import { tidyReason } from '../results/test-result.js';
import { type Run, readResults } from './read/run-reader.js';

const KEPT_REASONS = 5;

/** Whether tests were selected, and every cell skipped them all. Some of a run's shards cannot tell. */
export function ranNothing({ cells, shard }: Pick<RunRecord, 'cells' | 'shard'>): boolean {
  return cells.length > 0 && cells.every(isAllSkipped) && (!shard || shard.parts.length === shard.of);
}

/** The run's record, made incomplete if nothing ran and that was not allowed. */
export async function judgeSkips(run: Run): Promise<RunRecord> {
  const { record } = run;
  if (record.allowSkipped || record.status === 'incomplete' || !ranNothing(record)) return record;
  return { ...record, status: 'incomplete', nothingRan: await commonestReasons(run) };
}

async function commonestReasons(run: Run): Promise<NothingRan> {
  const skips = new Map<string, string>();
  for (const { id } of run.record.cells)
    for (const { test, reason } of await readResults(run, id)) skips.set(test, skips.get(test) ?? tidyReason(reason));
  const reasons = commonestFirst(skips.values()).map(([reason, tests]) => ({ reason, tests }));
  return { tests: skips.size, reasons: reasons.slice(0, KEPT_REASONS) };
}
