import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { ProgramFailed } from '../../core/subprocess.js';
import { describeSpec, type SourceSpec } from '../../matrix/source-spec.js';
import type { FetchContext } from '../../source/context.js';
import { exclusively } from '../../source/git.js';
import { git } from '../../source/git-command.js';
import { isCheckout } from '../../source/worktree-files.js';

/** A bare repository of our own that has two commits and all between them. */
export interface History {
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
export async function withHistory<T>(
  spec: SourceSpec,
  refs: Refs,
  context: FetchContext,
  work: (history: History) => Promise<T>,
): Promise<T> {
  const { settings, signal } = context;
  const { repository, tip } = await originOf(spec, context);
  const commitOf = (flag: string, ref: string): Promise<string> =>
    git(repository, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`], signal).then(
      (id) => id.trim(),
      () => {
        const hint =
          'Name a commit, tag or branch that it has. A shallow checkout needs "git fetch --unshallow" first.';
        throw new PhpMatrixError('usage', `${flag}: ${describeSpec(spec)} has no commit "${ref}"`, hint);
      },
    );
  const good = await commitOf('--good', refs.good);
  const bad = await commitOf('--bad', refs.bad ?? tip);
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
    await git(clone, ['--git-dir=.', 'fetch', '--quiet', '--no-tags', '--update-shallow', 'origin', good, bad], signal);
    return await work({ clone, repository, good, bad });
  } finally {
    await rm(clone, { recursive: true, force: true });
  }
}

async function originOf(spec: SourceSpec, context: FetchContext): Promise<{ repository: string; tip: string }> {
  const { settings, signal } = context;
  if (spec.kind === 'worktree' && isCheckout(spec.path)) return { repository: spec.path, tip: 'HEAD' };
  if (spec.kind !== 'git' && spec.kind !== 'pr') {
    const hint = 'Run it in a php-src checkout, or name a branch, as in "--php git:PHP-8.4".';
    throw new PhpMatrixError('usage', `${describeSpec(spec)} has no git history to bisect`, hint);
  }
  const url = (spec.kind === 'git' && spec.url) || settings.gitUrl;
  const ref = spec.kind === 'git' ? spec.ref : `refs/pull/${spec.number}/head`;
  // Apart from the repository that runs use, which is shallow.
  const repository = join(settings.cacheDir, 'git', `${keyOf(url)}-history`);
  const run = (...args: string[]): Promise<string> =>
    git(repository, ['--git-dir=.', '-c', 'gc.auto=0', ...args], signal);
  const tip = `refs/phpmatrix/${keyOf(ref)}`;
  context.progress('fetching the history');
  await exclusively(repository, signal, async () => {
    const fetch = (...refspecs: string[]): Promise<string> =>
      run('fetch', '--quiet', '--force', '--update-shallow', '--update-head-ok', '--', url, ...refspecs);
    try {
      await run('init', '--quiet', '--bare');
      await fetch('refs/heads/*:refs/heads/*', 'refs/tags/*:refs/tags/*');
      await fetch(`${ref}:${tip}`).catch((error: unknown) => {
        // No server knows a commit by a part of its id, but by now we do.
        if (!/^[0-9a-f]{4,40}$/i.test(ref)) throw error;
        return run('update-ref', tip, `${ref}^{commit}`);
      });
      // So that --good HEAD~20 counts from the cell's own commit.
      await run('update-ref', '--no-deref', 'HEAD', `${tip}^{commit}`);
    } catch (error) {
      if (!(error instanceof ProgramFailed)) throw error;
      const hint = 'Check the address, the ref and the network. Credentials must work without a prompt.';
      throw new PhpMatrixError(
        'source',
        `cannot fetch the history of ${ref} from ${url}\n${indent(error.output)}`,
        hint,
      );
    }
  });
  return { repository, tip };
}
