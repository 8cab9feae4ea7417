import { readFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import type { Settings } from '../../core/settings.js';
import type { SourceSpec } from '../../matrix/source-spec.js';
import type { Commit } from '../../results/schemas/night.js';
import { git } from './command.js';
import { exclusively } from './fetch.js';

/** Runs fetch only a branch's tip. Its whole history would be hundreds of megabytes, so it is deepened by steps. */
const DEPTHS = [50, 500, 5000];

/** What `git log` gives for these revisions. */
export async function logOf(repository: string, revisions: readonly string[], signal: AbortSignal): Promise<Commit[]> {
  const format = '--format=%H%x00%an%x00%aI%x00%s';
  const lines = (await git(repository, ['log', '--no-show-signature', format, ...revisions, '--'], signal)).split('\n');
  return lines.filter(Boolean).map((line) => {
    const [commit = '', author = '', date = '', subject = ''] = line.split('\0');
    return { commit, subject, author, date };
  });
}

/** The commits that `to` has and `from` lacks, newest first. */
export async function commitsBetween(
  spec: SourceSpec,
  [from, to]: readonly [string, string],
  settings: Settings,
  signal: AbortSignal,
): Promise<Commit[]> {
  const range = [to, `^${from}`];
  const url = 'path' in spec ? spec.path : (spec.kind === 'git' && spec.url) || settings.gitUrl;
  if (![from, to].every((id) => /^[0-9a-f]{40,64}$/.test(id))) throw new PhpMatrixError('source', 'not a commit id');
  if (isAbsolute(url)) return logOf(url, range, signal);

  const repository = join(settings.cacheDir, 'git', keyOf(url));
  const run = (...args: string[]): Promise<string> => git(repository, args, signal);
  const whole = async (): Promise<Commit[] | undefined> => {
    const cut = (await unlessMissing(readFile(join(repository, 'shallow'), 'utf8'))) ?? '';
    const commits = await logOf(repository, range, signal).catch(() => undefined);
    return commits?.some(({ commit }) => cut.includes(commit)) ? undefined : commits;
  };
  return exclusively(repository, signal, async () => {
    await run('init', '--quiet', '--bare');
    let commits = await whole();
    for (const depth of DEPTHS) {
      if (commits) break;
      await run('fetch', '--quiet', '--no-tags', `--depth=${depth}`, '--', url, from, to);
      commits = await whole();
    }
    if (commits) return commits;
    throw new PhpMatrixError('source', `they are more than ${DEPTHS.at(-1)} commits apart`);
  });
}
