import { setMaxListeners } from 'node:events';
import type { Mark } from '../../analysis/bisection.js';
import { messageOf } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import type { Regression } from '../../results/schemas/night.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFailure } from '../../results/test-status.js';
import { CellRuntime } from '../../runtime/cell-runtime.js';
import type { Session } from '../../runtime/session.js';
import { selectionOf } from '../../runtime/sources.js';
import { commitTree } from '../../source/git/fetch.js';
import { justFor } from '../../suite/selection/selection.js';
import { type CommitSpan, describeCommit, withCommitSpan } from '../bisect/commit-span.js';
import { search } from '../bisect/search.js';
import { tryCommit } from '../bisect/try-commit.js';

/** A new failure, and the two commits between which it arose in one cell. */
export interface BisectTask {
  readonly test: string;
  readonly cell: string;
  readonly good: string;
  readonly bad: string;
}

export type BisectResult = Pick<Regression, 'suspects'> & { readonly note?: string };

/** Bisects each lead in turn until the time is up. It never fails: what stops it becomes a note. */
export async function bisectFailures(
  session: Session,
  leads: readonly BisectTask[],
  minutes: number,
  onImage: (image: string) => void,
): Promise<BisectResult[]> {
  const budget = new AbortController();
  const timer = setTimeout(() => budget.abort(), minutes * 60_000);
  const signal = AbortSignal.any([session.signal, budget.signal]);
  setMaxListeners(0, signal);
  const steps = leads.map(({ test, cell }, at) => ({ id: `bisect:${at}`, title: `bisect  ${cell} ${test}` }));
  return CellRuntime.use({ ...session, signal }, { steps }, async (runtime) => {
    const all: BisectResult[] = [];
    for (const [at, lead] of leads.entries()) {
      const step = steps[at]?.id ?? '';
      const cell = session.cells.find(({ id }) => id === lead.cell) as Cell;
      const progress = (text: string): void => runtime.steps.progress(step, { text });
      const work = withCommitSpan(cell.target.source, lead, { ...runtime.fetchContext, progress }, (span) =>
        walk({ runtime, cell, span, test: lead.test, progress, onImage }),
      );
      const describe = ({ suspects = [], note }: BisectResult): string =>
        note ?? suspects.map(({ commit }) => commit.slice(0, 10)).join(' or ');
      const excuse = (error: unknown): BisectResult => {
        session.signal.throwIfAborted();
        const why = signal.aborted ? `it had only ${count(minutes, 'minute')}` : messageOf(error).split('\n', 1)[0];
        return { note: `Bisecting found no commit: ${why}.` };
      };
      all.push(await runtime.steps.follow(step, work, describe).catch(excuse));
    }
    return all;
  }).finally(() => clearTimeout(timer));
}

interface Walk {
  readonly runtime: CellRuntime;
  readonly cell: Cell;
  readonly span: CommitSpan;
  readonly test: string;
  readonly progress: (text: string) => void;
  readonly onImage: (image: string) => void;
}

/** Each commit runs its own version of the test, since adding or editing that may be what broke it. */
async function walk({ runtime, cell, span, test, progress, onImage }: Walk): Promise<BisectResult> {
  const { signal } = runtime.session;
  const { repository, good } = span;
  const markOf = (result: TestResult | undefined): Mark =>
    !result ? 'skip' : isFailure(result.status) ? 'bad' : 'good';
  const judge = async (commit: string): Promise<Mark> => {
    const all = selectionOf(runtime.session)(await commitTree(repository, commit, signal));
    const selection = justFor(all, [test]);
    if (selection.tests.size === 0) return 'good';
    const say = (text: string): void => progress(`${commit.slice(0, 10)}: ${text}`);
    const { mark, compile } = await tryCommit({ runtime, cell, repository, selection, repeat: 1, say, markOf }, commit);
    if (compile && compile.how !== 'cached') onImage(compile.image);
    return mark;
  };
  // Both ends are tried alone first. Otherwise a change of date, matrix or company would get a commit blamed.
  if ((await judge(span.bad)) !== 'bad')
    return { note: 'It does not fail when it runs alone, so it was not bisected.' };
  const before = await judge(good);
  if (before === 'bad') return { note: `It now fails at ${good.slice(0, 10)} too, so no new commit is to blame.` };
  if (before === 'skip') return { note: `It was not bisected, since ${good.slice(0, 10)} can no longer be tested.` };
  const found = await search(span, judge, signal);
  return { suspects: await Promise.all(found.map((commit) => describeCommit(span, commit, signal))) };
}
