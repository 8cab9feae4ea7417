import type { Mark } from '../../analysis/bisection.js';
import { PhpMatrixError } from '../../core/error.js';
import { ProgramFailed } from '../../core/subprocess.js';
import { git } from '../../source/git/command.js';
import type { CommitSpan } from './commit-span.js';

/** Gives the commits that could be the first bad one, newest first: just one, unless skipped commits hide it. */
export async function search(
  { clone, good, bad }: CommitSpan,
  judge: (commit: string, suspects: number) => Promise<Mark>,
  signal: AbortSignal,
): Promise<string[]> {
  const run = (...args: string[]): Promise<string> => git(clone, args, signal);
  // git bisect also fails to say that it is done. Where it stands is read from its refs, not from its words.
  const tell = (...args: string[]): Promise<ProgramFailed | undefined> =>
    run('bisect', ...args).then(
      () => undefined,
      (error: unknown) => {
        if (error instanceof ProgramFailed) return error;
        throw error;
      },
    );
  const marks = new Map<string, Mark>([
    [good, 'good'],
    [bad, 'bad'],
  ]);
  let failure = await tell('start', '--no-checkout', bad, good, '--');
  for (;;) {
    const suspects = (await run('rev-list', 'refs/bisect/bad', '--not', '--glob=refs/bisect/good-*'))
      .split('\n')
      .filter(Boolean);
    if (suspects.length === 0) {
      const hint = 'It was fixed on the way to --good. Choose a --good that --bad descends from.';
      throw new PhpMatrixError('usage', 'the test already fails where --good and --bad part ways', hint);
    }
    const next = (await run('rev-parse', '--verify', 'BISECT_HEAD')).trim();
    // git may first want the merge base tried, which is not a suspect.
    if (failure || marks.has(next)) {
      if (suspects.every((commit) => marks.has(commit))) return suspects;
      throw failure ?? new PhpMatrixError('source', `git bisect asked for ${next} twice`);
    }
    const mark = await judge(next, suspects.length);
    marks.set(next, mark);
    failure = await tell(mark, next);
  }
}
