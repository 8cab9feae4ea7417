import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { ProgramFailed } from '../../core/subprocess.js';
import { describeSpec, type SourceSpec } from '../../matrix/source-spec.js';
import type { FetchContext } from '../context.js';
import { isCheckout } from '../disk/worktree-files.js';
import { git } from './command.js';
import { exclusively, remoteOf } from './fetch.js';

/** A repository that has a source's commits, and the ref of the source's own. */
export interface GitOrigin {
  readonly spec: SourceSpec;
  readonly repository: string;
  readonly tip: string;
}

export function hasHistory(spec: SourceSpec): boolean {
  return spec.kind === 'git' || spec.kind === 'pr' || (spec.kind === 'worktree' && isCheckout(spec.path));
}

/** The commit that the user named with `flag`. */
export function commitIn(
  { spec, repository }: GitOrigin,
  flag: string,
  ref: string,
  signal: AbortSignal,
): Promise<string> {
  return git(repository, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`], signal).then(
    (id) => id.trim(),
    () => {
      const hint = 'Name a commit, tag or branch that it has. A shallow checkout needs "git fetch --unshallow" first.';
      const order = flag === '--affected' ? ' If it names tests, put it before the flag.' : '';
      throw new PhpMatrixError('usage', `${flag}: ${describeSpec(spec)} has no commit "${ref}"`, hint + order);
    },
  );
}

/** A checkout is only read, and a remote's history is cached. `undefined` for a source that has none. */
export async function gitOriginOf(spec: SourceSpec, context: FetchContext): Promise<GitOrigin | undefined> {
  const { settings, signal } = context;
  if (spec.kind === 'worktree' && hasHistory(spec)) return { spec, repository: spec.path, tip: 'HEAD' };
  if (spec.kind !== 'git' && spec.kind !== 'pr') return undefined;
  const { url, ref } = remoteOf(spec, settings);
  // Apart from the repository that runs use, which is shallow.
  const repository = join(settings.cacheDir, 'git', `${keyOf(url)}-history`);
  const run = (...args: string[]): Promise<string> => git(repository, args, signal);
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
  return { spec, repository, tip };
}
