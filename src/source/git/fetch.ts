import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { withFolderLock } from '../../core/files/folder-lock.js';
import type { Settings } from '../../core/settings.js';
import { ProgramFailed } from '../../core/subprocess.js';
import { closest } from '../../core/text/suggest.js';
import type { SourceSpec } from '../../matrix/source-spec.js';
import { isBuildInput } from '../build-inputs.js';
import type { FetchContext } from '../context.js';
import { isLitter } from '../disk/products.js';
import type { Tree } from '../tree.js';
import { git, listCommit, readBlobs } from './command.js';

type Git = (...args: string[]) => Promise<string>;

/** Where a branch or a pull request is fetched from, and under which name. */
export function remoteOf(
  spec: SourceSpec & { kind: 'git' | 'pr' },
  { gitUrl }: Settings,
): { url: string; ref: string } {
  return spec.kind === 'git'
    ? { url: spec.url ?? gitUrl, ref: spec.ref }
    : { url: gitUrl, ref: `refs/pull/${spec.number}/head` };
}

/** A branch, tag or commit, fetched into a bare repository in the cache. A branch is never taken from the cache. */
export async function gitTree(url: string, ref: string, context: FetchContext): Promise<Tree> {
  const { settings, signal } = context;
  const repository = join(settings.cacheDir, 'git', keyOf(url));
  context.progress(`fetching ${ref}`);
  const commit = await exclusively(repository, signal, () => fetchCommit(repository, url, ref, signal));
  return commitTree(repository, commit, signal);
}

export async function commitTree(repository: string, commit: string, signal: AbortSignal): Promise<Tree> {
  const files = new Map([...(await listCommit(repository, commit, signal))].filter(([path]) => !isLitter(path)));
  const stamps = new Map([...files].flatMap(([path, { kind, id }]) => (isBuildInput(path) ? [] : [[path, kind + id]])));
  return {
    stamps,
    inputs: new Map([...files].filter(([path]) => isBuildInput(path))),
    testFiles: [...stamps.keys()],
    regenerate: true,
    revision: { commit },
    read: (paths) => {
      const wanted = paths.flatMap((path) => {
        const file = files.get(path);
        return file ? [{ ...file, path }] : [];
      });
      return readBlobs(repository, wanted, signal);
    },
  };
}

async function fetchCommit(repository: string, url: string, ref: string, signal: AbortSignal): Promise<string> {
  const run: Git = (...args) => git(repository, args, signal);
  const commitOf = (name: string): Promise<string | undefined> =>
    run('rev-parse', '--verify', '--quiet', `${name}^{commit}`).then(
      (id) => id.trim(),
      () => undefined,
    );
  await run('init', '--quiet', '--bare');
  // Only a fetch that was killed leaves this, since we hold the repository's lock.
  await rm(join(repository, 'shallow.lock'), { force: true });

  const kept = `refs/phpmatrix/${keyOf(ref)}`;
  const known = /^[0-9a-f]{40}$/.test(ref) ? await commitOf(kept) : undefined;
  if (known) return known;
  try {
    await fetchTip(run, url, ref, kept).catch(async (error: unknown) => {
      // A server gives out a commit only by its full id, if at all. Otherwise it has to be found in the history.
      if (!/^[0-9a-f]{4,40}$/i.test(ref)) throw error;
      const whole = existsSync(join(repository, 'shallow')) ? ['--unshallow'] : [];
      await run('fetch', '--quiet', '--force', '--tags', ...whole, '--', url, '+refs/heads/*:refs/remotes/origin/*');
      const found = await commitOf(ref);
      if (!found) throw error;
      await run('update-ref', kept, found);
    });
  } catch (error) {
    throw error instanceof ProgramFailed ? await explain(error, run, url, ref) : error;
  }
  const commit = await commitOf(kept);
  signal.throwIfAborted();
  if (!commit)
    throw new PhpMatrixError('source', `${ref} in ${url} is not a commit`, 'Name a branch, a tag or a commit.');
  return commit;
}

/** Without the history, unless the server only hands out static files and cannot leave it out. */
async function fetchTip(run: Git, url: string, ref: string, kept: string): Promise<void> {
  const fetch = (...depth: string[]): Promise<string> =>
    run('fetch', '--quiet', '--no-tags', ...depth, '--', url, `+${ref}:${kept}`);
  await fetch('--depth=1').catch((error: unknown) => {
    if (!(error instanceof ProgramFailed && error.output.includes('does not support shallow'))) throw error;
    return fetch();
  });
}

async function explain({ output }: ProgramFailed, run: Git, url: string, ref: string): Promise<PhpMatrixError> {
  if (!/couldn't find remote ref|not our ref|unadvertised object/.test(output)) {
    const hint = 'Check the address and the network. Credentials must work without a prompt.';
    return new PhpMatrixError('source', `cannot fetch ${ref} from ${url}\n${indent(output)}`, hint);
  }
  const listing = await run('ls-remote', '--heads', '--tags', '--refs', '--', url).catch(() => '');
  const names = [...listing.matchAll(/refs\/(?:heads|tags)\/(.+)/g)].map((match) => match[1] ?? '');
  const guess = closest(ref, names);
  const hint = guess ? `Did you mean "${guess}"?` : 'Check that it exists and is pushed.';
  return new PhpMatrixError('source', `${url} has no ${ref}`, hint);
}

/** Two fetches into one shallow repository would collide, whether from this run or another. */
export function exclusively<T>(folder: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return withFolderLock(folder, signal, work, { wait: true });
}
