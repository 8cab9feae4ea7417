import type { Bisection, BisectStep, Mark } from '../../analysis/bisection.js';
import { PhpMatrixError } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { CellRuntime } from '../../runtime/cell-runtime.js';
import { openSession, type SessionOptions } from '../../runtime/session.js';
import { BASE_IMAGE } from '../../runtime/steps.js';
import { worktreeTree } from '../../source/disk/worktree.js';
import { commitTree } from '../../source/git/fetch.js';
import type { Selection } from '../../suite/selection/selection.js';
import { type CommitSpan, describeCommit, type Refs, withCommitSpan } from './commit-span.js';
import { pinTest } from './pinned-test.js';
import { search } from './search.js';
import { tryCommit } from './try-commit.js';

const STEP = 'bisect';

export interface BisectOptions extends SessionOptions, Refs {
  /** How often a commit must pass to be good. */
  readonly repeat?: number;
}

/** Finds the commit that broke the matrix's one test in its one cell. */
export async function bisect(matrix: Matrix, options: BisectOptions): Promise<Bisection> {
  const session = await openSession(matrix, options);
  const [cell] = session.cells;
  if (!cell) throw new PhpMatrixError('usage', 'bisect needs a cell');
  return CellRuntime.use(
    session,
    { steps: [BASE_IMAGE, { id: STEP, title: `bisect  ${cell.id}` }] },
    async (runtime) => {
      await runtime.insistOn(cell);
      const context = { ...runtime.fetchContext, progress: (text: string) => runtime.steps.progress(STEP, { text }) };
      const work = withCommitSpan(cell.target.source, options, context, (span) => walk(runtime, cell, span, options));
      return runtime.steps.follow(STEP, work, ({ steps }) => `tried ${count(steps.length, 'commit')}`);
    },
  );
}

async function walk(
  runtime: CellRuntime,
  cell: Cell,
  span: CommitSpan,
  { repeat = 1 }: BisectOptions,
): Promise<Bisection> {
  const { signal, warnings } = runtime.session;
  const { repository, good, bad } = span;
  const selection = await testToFollow(runtime, cell, span);
  const steps: BisectStep[] = [];
  const judge = async (commit: string, role: string): Promise<BisectStep> => {
    const say = (text: string, done?: number, total?: number): void =>
      runtime.steps.progress(STEP, { text: `${commit.slice(0, 10)} (${role}): ${text}`, done, total });
    const step = {
      ...(await describeCommit(span, commit, signal)),
      ...(await tryCommit({ runtime, cell, repository, selection, repeat, say }, commit)),
    };
    say(step.mark);
    steps.push(step);
    return step;
  };

  const [test = ''] = selection.tests.values();
  // Without this, a test that never fails, or always does, would still get a commit blamed.
  for (const [end, commit] of [
    ['bad', bad],
    ['good', good],
  ] as const) {
    const { mark, reason } = await judge(commit, `--${end}`);
    if (mark !== end) throw wrongEnd(end, mark, `${test} in ${cell.id} at ${commit.slice(0, 10)}: ${reason}`);
  }
  const found = await search(span, async (commit, left) => (await judge(commit, count(left, 'suspect'))).mark, signal);
  const suspects = await Promise.all(found.map((commit) => describeCommit(span, commit, signal)));
  return {
    test,
    cell: cell.id,
    good,
    bad,
    firstBad: suspects.length === 1 ? suspects[0] : undefined,
    suspects,
    steps,
    warnings,
  };
}

function wrongEnd(end: 'good' | 'bad', mark: Mark, detail: string): PhpMatrixError {
  if (mark === 'skip')
    return new PhpMatrixError('suite', `--${end} cannot be tested\n${detail}`, `Choose another --${end}.`);
  const [what, hint] =
    end === 'bad'
      ? ['does not fail', 'Check the cell with "phpmatrix repro". If the failure comes and goes, add --repeat.']
      : [
          'already fails',
          'Every commit runs the test as it is now. If the test itself has changed since --good, that may be the cause: see "git log" of its file. Otherwise choose an older --good.',
        ];
  return new PhpMatrixError('usage', `the test ${what} at --${end}\n${detail}`, hint);
}

/** The test as it is in the user's checkout, which may be newer than any commit, or else as it is at --bad. */
async function testToFollow(
  runtime: CellRuntime,
  { target: { source } }: Cell,
  { repository, bad }: CommitSpan,
): Promise<Selection> {
  const { signal, warn } = runtime.session;
  if (source.kind === 'worktree') {
    const tree = await worktreeTree(source.path, { ...runtime.fetchContext, warn: () => {}, progress: () => {} });
    if (tree.revision.dirty) warn(`${source.path} has uncommitted changes to PHP itself, and only commits are built`);
    const own = await pinTest(runtime.session, tree);
    if (!(own instanceof Error)) return own;
  }
  const atBad = await pinTest(runtime.session, await commitTree(repository, bad, signal));
  if (atBad instanceof Error) throw atBad;
  return atBad;
}
