import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { describeSpec, type SourceSpec } from '../../matrix/source-spec.js';
import type { Commit } from '../../results/schemas/night.js';
import type { FetchContext } from '../../source/context.js';
import { git } from '../../source/git/command.js';
import { logOf } from '../../source/git/commit-log.js';
import { commitIn, gitOriginOf } from '../../source/git/origin.js';

/** A bare repository of our own that has two commits and all between them. */
export interface CommitSpan {
  readonly clone: string;
  /** What it was cloned from. Files are read there, because a partial clone fetches those that it lacks. */
  readonly repository: string;
  readonly good: string;
  readonly bad: string;
}

export interface Refs {
  readonly good: string;
  /** By default the source's own commit. */
  readonly bad?: string;
}

/** Lends `work` a clone that borrows the source's objects. A checkout is only read; a remote's history is cached. */
export async function withCommitSpan<T>(
  spec: SourceSpec,
  refs: Refs,
  context: FetchContext,
  work: (history: CommitSpan) => Promise<T>,
): Promise<T> {
  const { settings, signal } = context;
  const origin = await gitOriginOf(spec, context);
  if (!origin) {
    const hint = 'Run it in a php-src checkout, or name a branch, as in "--php git:PHP-8.4".';
    throw new PhpMatrixError('usage', `${describeSpec(spec)} has no git history to bisect`, hint);
  }
  const { repository, tip } = origin;
  const good = await commitIn(origin, '--good', refs.good, signal);
  const bad = await commitIn(origin, '--bad', refs.bad ?? tip, signal);
  if ((await git(repository, ['rev-list', '--max-count=1', bad, '--not', good], signal)) === '') {
    const hint = 'bisect looks for the commit that broke a test, so --good must be the older one.';
    throw new PhpMatrixError('usage', `${refs.bad ?? bad.slice(0, 10)} is not newer than ${refs.good}`, hint);
  }

  const parent = join(settings.cacheDir, 'bisect');
  await mkdir(parent, { recursive: true });
  const clone = await mkdtemp(join(parent, 'clone-'));
  try {
    await git(clone, ['clone', '--quiet', '--bare', '--shared', '--', repository, '.'], signal);
    // A shallow repository cannot lend its objects, and its clone gets only what its branches and tags reach.
    await git(clone, ['fetch', '--quiet', '--no-tags', '--update-shallow', 'origin', good, bad], signal);
    return await work({ clone, repository, good, bad });
  } finally {
    await rm(clone, { recursive: true, force: true });
  }
}

export async function describeCommit({ clone }: CommitSpan, commit: string, signal: AbortSignal): Promise<Commit> {
  const [found] = await logOf(clone, ['-1', commit], signal);
  return found ?? { commit, subject: '', author: '', date: '' };
}
