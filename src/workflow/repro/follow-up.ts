import { posix } from 'node:path';
import { plainFiles } from '../../engine/archive.js';
import { TEST_DIR } from '../../engine/layout.js';
import { type Attempt, attemptAllTests } from '../../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { justFor } from '../../suite/selection/selection.js';
import { pathOf } from '../../suite/selection/test-files.js';
import { addDebugTools, backtraceOf, captureTest } from '../debugging.js';
import type { Draft } from './proposal.js';

/** What is still to be found out in one cell, after the first try. Tests are given by name. */
export interface FollowUpJob {
  readonly repeat: readonly string[];
  readonly rounds: number;
  readonly crashes: readonly string[];
  readonly emulated: boolean;
  /** By the test that they were made from. */
  readonly drafts: ReadonlyMap<string, readonly Draft[]>;
}

export interface FollowUpResult {
  readonly repeats: readonly Attempt[];
  readonly backtraces: ReadonlyMap<string, string>;
  readonly drafts: readonly Attempt[];
}

/** Does it all in one fresh container. The drafts come last, because they replace the tests. */
export async function followUp(
  runtime: CellRuntime,
  built: BuiltCell,
  questions: FollowUpJob,
  say: (text: string) => void,
): Promise<FollowUpResult> {
  const { cell, selection } = built;
  const { tests } = justFor(selection, questions.repeat);
  const rounds = tests.size > 0 ? questions.rounds : 0;
  const drafts = [...questions.drafts].flatMap(([test, made]) => {
    const folder = posix.dirname(pathOf(selection, test) ?? test);
    return made.map((draft) => ({ ...draft, path: posix.join(folder, posix.basename(draft.name)) }));
  });
  const answers = { repeats: [] as Attempt[], backtraces: new Map<string, string>(), drafts: [] };
  if (rounds + questions.crashes.length + drafts.length === 0) return answers;

  return runtime.withWorkspace(built, async (workspace) => {
    for (let round = 0; round < rounds; round++) {
      say('repeating');
      answers.repeats.push(...(await attemptAllTests(runtime, built, workspace, { tests })));
    }
    const env = questions.crashes.length > 0 ? await addDebugTools(workspace, cell.id, questions.emulated) : {};
    for (const test of questions.crashes) {
      say('getting a backtrace');
      const path = pathOf(selection, test);
      const captured = path !== undefined && (await captureTest(runtime, built, workspace, path));
      const backtrace = captured && (await backtraceOf(workspace, env, runtime.timeoutIn(workspace)));
      if (backtrace) answers.backtraces.set(test, backtrace);
    }
    if (drafts.length === 0) return answers;
    say('trying the guards');
    await workspace.container.upload(TEST_DIR, plainFiles(drafts.map(({ path, content }) => [path, content])));
    const job = { tests: new Map(drafts.map(({ path, name }) => [path, name])) };
    return { ...answers, drafts: await attemptAllTests(runtime, built, workspace, job) };
  });
}
