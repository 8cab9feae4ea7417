import { join, resolve } from 'node:path';
import { writingRun } from '../cache/locks.js';
import type { Session } from '../runtime/session.js';
import { runsFolder } from '../store/paths.js';
import { rememberRun } from '../store/read/latest.js';
import type { Run } from '../store/read/run-reader.js';
import { readRecord } from '../store/read/run-reader.js';
import { newRunId, RunWriter } from '../store/run-writer.js';
import { RunRecorder } from './execute/recorder.js';
import type { RunOptions, RunVariant } from './options.js';
import { invocationOf } from './plan/invocation.js';

/**
 * Has the run's folder to itself while `work` goes on. That gets the run to finish, if there is one, and a function to
 * call once it is sure to begin: until then nothing is written.
 */
export function withRunFolder(
  session: Session,
  options: RunOptions,
  { subset, series, unfinished: given }: RunVariant,
  work: (unfinished: Run | undefined, startRecording: () => Promise<RunRecorder>) => Promise<Run>,
): Promise<Run> {
  const { matrix, settings, warn } = session;
  const { root } = matrix.project;
  const [id, out, home] = [newRunId(), options.out && resolve(options.out), series?.home ?? runsFolder(root)];
  return writingRun(given?.folder ?? (out || join(home, id)), session, async () => {
    // Whoever had the folder until now may have gone on since it was read.
    const unfinished = given && { ...given, record: await readRecord(given.folder) };
    return work(unfinished, async () => {
      const writer = await (unfinished ? RunWriter.reopen(unfinished) : RunWriter.create(root, out, warn, home, id));
      const recorder = new RunRecorder(writer, session, {
        invocation: invocationOf(matrix, options),
        rerunOf: subset?.of,
        baseline: options.baseline?.record.id,
        nightly: series && true,
        shard: subset?.shardOf?.(session.planned),
        allowSkipped: options.allowSkipped || undefined,
      });
      if (unfinished) recorder.restore(unfinished.record);
      else await recorder.save();
      if (out || series) await rememberRun(root, writer, settings);
      return recorder;
    });
  });
}
