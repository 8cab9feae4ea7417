// One process of PHPUnit, watched record by record.

import { LineSplitter, OutputTail } from '../../core/text/lines.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import { MAX_TIMEOUT } from '../../matrix/definition/values.js';
import { endingOfExit } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import type { Exit, ShellJob } from '../command/shell.js';
import { OUTPUT_LIMIT, startShell } from '../command/shell.js';
import type { Workspace } from '../workspace/workspace.js';
import type { PhpunitRecord } from './records.js';
import { parseRecord } from './records.js';

export interface ProcessJob extends Omit<ShellJob, 'seconds'> {
  /** How long it may stay without a record: for a case, and before it has listed them. */
  readonly seconds: { readonly perCase: number; readonly loading: number; readonly inAll?: number };
  readonly onRecord: (record: PhpunitRecord) => Promise<void> | void;
}

export interface ProcessExit extends Pick<Exit, 'ending' | 'lastLines'> {
  /** The suite's own timeout ended it, and not a case's. */
  readonly isOverdue: boolean;
}

/** A class with many data sets is one line. */
const LONGEST_RECORD = 200_000_000;

export async function runProcess(
  workspace: Workspace,
  { seconds, onRecord, ...job }: ProcessJob,
): Promise<ProcessExit> {
  const { container } = workspace;
  const limit = seconds.inAll ?? MAX_TIMEOUT * 7;
  const { script, env } = startShell(workspace, { ...job, seconds: limit });
  const [records, tail, processes] = [new LineSplitter(LONGEST_RECORD), new OutputTail(), [] as string[]];
  const started = Date.now();
  let killed: Ending | undefined;
  const kill = (ending: Ending): void => {
    killed ??= ending;
    // Its group has what its tests have started.
    const command = [
      'sh',
      '-c',
      'for id; do kill -KILL "-$id" "$id"; kill -KILL "$id"; done; true',
      'sh',
      ...processes,
    ];
    container.run(command).catch(() => {});
  };
  const watch = (patience: number): NodeJS.Timeout =>
    setTimeout(() => kill({ kind: 'timed-out', seconds: patience }), patience * 1000 + 250);
  let watchdog = watch(seconds.loading);
  let [size, status] = [0, 0];
  try {
    for await (const { stream, data } of container.exec([`${SCRIPTS_DIR}/stream.sh`, ...script], { env })) {
      if (stream === 'stdout') {
        size += data.length;
        if (size <= OUTPUT_LIMIT) job.log(data);
        else if (!killed) kill({ kind: 'over-limit', limit: 'output', amount: OUTPUT_LIMIT });
        tail.push(data);
        continue;
      }
      for (const record of records
        .push(data)
        .map(parseRecord)
        .filter((one) => one !== undefined)) {
        if (record[0] === 'process' || record[0] === 'hello') processes.push(String(record[1]));
        // After the last case it writes its reports.
        if (record[0] === 'listed' || record[0] === 'finished') {
          clearTimeout(watchdog);
          watchdog = watch(record[0] === 'listed' ? seconds.perCase : seconds.loading);
        }
        await onRecord(record);
      }
      if (!killed) watchdog.refresh();
    }
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    status = error.status;
  } finally {
    clearTimeout(watchdog);
  }
  const isOverdue = !killed && status === 137 && Date.now() - started >= limit * 1000;
  const ending: Ending | undefined = isOverdue
    ? { kind: 'timed-out', seconds: limit }
    : status === 0
      ? undefined
      : (killed ?? endingOfExit(status));
  return { ending, isOverdue, lastLines: tail.text() };
}
