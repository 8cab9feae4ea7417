import type { BisectStep, Mark } from '../../analysis/bisection.js';
import { LoggedError, messageOf, PhpMatrixError } from '../../core/error.js';
import type { Cell } from '../../matrix/cells.js';
import type { Compile } from '../../results/schemas/cell-record.js';
import type { Commit } from '../../results/schemas/night.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure, isPass } from '../../results/test-status.js';
import { attemptAllTests } from '../../runtime/attempts.js';
import type { CellRuntime } from '../../runtime/cell-runtime.js';
import { sourceOf } from '../../source/fetch.js';
import { commitTree } from '../../source/git/fetch.js';
import type { Selection } from '../../suite/selection/selection.js';
import { provenFacts } from '../../suite/workspace/facts.js';

interface CommitJob {
  readonly runtime: CellRuntime;
  readonly cell: Cell;
  readonly repository: string;
  readonly selection: Selection;
  readonly repeat: number;
  /** By default only a failure is bad, and only a pass good. */
  readonly markOf?: (result: TestResult | undefined) => Mark;
  readonly say: (text: string, done?: number, total?: number) => void;
}

/** What the commit itself does wrong is a skip. What the engine or the machine does ends the search. */
export async function tryCommit(
  { runtime, cell, repository, selection, repeat, say, markOf = strictMark }: CommitJob,
  commit: string,
): Promise<Omit<BisectStep, keyof Commit>> {
  let compile: Compile | undefined;
  try {
    const source = await sourceOf(cell.target.source, await commitTree(repository, commit, runtime.session.signal));
    const made = await runtime.compile(cell, { source, selection }, { log: () => {}, progress: say });
    compile = made.compile;
    say('testing');
    const built = { cell, source, selection, php: made.php };
    const verdict = await runtime.withWorkspace(built, async (workspace) => {
      await provenFacts(workspace);
      for (let round = 1; ; round++) {
        const attempts = await attemptAllTests(runtime, built, workspace, { tests: selection.tests });
        const worst =
          attempts.find(({ status }) => isFailure(status)) ??
          attempts.find(({ status }) => isPass(status)) ??
          attempts[0];
        if (round >= repeat || markOf(worst) !== 'good') return worst;
      }
    });
    const reason = [verdict?.status, verdict?.reason].filter(Boolean).join(': ');
    return { mark: markOf(verdict), reason, diff: verdict?.diff?.toString(), compile };
  } catch (error) {
    runtime.session.signal.throwIfAborted();
    const isCommits =
      error instanceof LoggedError
        ? !error.isExhaustion
        : error instanceof PhpMatrixError && (error.code === 'suite' || error.code === 'source');
    if (!isCommits) throw error;
    return { mark: 'skip', reason: messageOf(error), compile };
  }
}

/** A test that borks, skips or is expected to fail says nothing about the commit. */
function strictMark(result: TestResult | undefined): Mark {
  if (result?.status === 'failed' || result?.status === 'leaked') return 'bad';
  return result && isPass(result.status) ? 'good' : 'skip';
}
