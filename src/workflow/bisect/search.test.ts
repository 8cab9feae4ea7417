import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Mark } from '../../analysis/bisection.js';
import { readSettings } from '../../core/settings.js';
import type { SourceSpec } from '../../matrix/source-spec.js';
import { commitAll, git, tempFolder, writeFiles } from '../../testing/folders.js';
import { OFFLINE } from '../../testing/offline.js';
import { type Refs, withCommitSpan } from './commit-span.js';
import { search } from './search.js';

const signal = new AbortController().signal;

function repository(length: number) {
  const root = tempFolder();
  const commits = Array.from({ length }, (_, n) => commitAll(writeFiles(root, { n: String(n) })));
  return { root, commits, spec: { kind: 'worktree', path: root, name: 'local' } as const };
}

async function find(spec: SourceSpec, refs: Refs, mark: (commit: string) => Mark) {
  const settings = readSettings({ ...OFFLINE, PHPMATRIX_CACHE: tempFolder() });
  const context = { settings, signal, progress: () => {}, warn: () => {} };
  const found = await withCommitSpan(spec, refs, context, (history) =>
    search(history, async (commit) => mark(commit), signal),
  );
  expect(readdirSync(join(settings.cacheDir, 'bisect'))).toEqual([]);
  return found;
}

test.each([
  [1, [], [1]],
  [6, [3], [6]],
  [4, [2, 3], [4, 3, 2]],
  [5, [1, 2, 3, 4, 5], [6, 5, 4, 3, 2, 1]],
])('broken at %i with %j untestable leaves %j', async (first, skipped, suspects) => {
  const { root, commits, spec } = repository(7);
  const before = readdirSync(join(root, '.git'), { recursive: true });
  const mark = (commit: string): Mark => {
    const n = commits.indexOf(commit);
    return (skipped as number[]).includes(n) ? 'skip' : n >= first ? 'bad' : 'good';
  };
  expect(await find(spec, { good: 'HEAD~6' }, mark)).toEqual(suspects.map((n) => commits[n]));
  expect(readdirSync(join(root, '.git'), { recursive: true })).toEqual(before);
});

test('a remote, a shallow detached checkout and neighbouring commits all work', async () => {
  const { root, commits } = repository(6);
  const mark = (commit: string): Mark => (commits.indexOf(commit) >= 4 ? 'bad' : 'good');
  git(root, 'tag', '-am', 'old', 'v1', commits[1]);
  const remote = { kind: 'git', url: `file://${root}`, ref: 'master' } as const;
  expect(await find(remote, { good: 'v1' }, mark)).toEqual([commits[4]]);
  expect(await find({ ...remote, ref: commits[4].slice(0, 8) }, { good: 'HEAD~1' }, mark)).toEqual([commits[4]]);

  const path = tempFolder();
  git(path, 'clone', '--quiet', '--depth=4', remote.url, '.');
  git(path, 'checkout', '--quiet', '--detach');
  git(path, 'branch', '-D', 'master');
  expect(await find({ kind: 'worktree', path, name: 'local' }, { good: 'HEAD~3' }, mark)).toEqual([commits[4]]);
});

test('a partial clone and a linked working tree work', async () => {
  const { root, commits } = repository(6);
  const mark = (commit: string): Mark => (commits.indexOf(commit) >= 4 ? 'bad' : 'good');
  const [partial, linked] = [tempFolder(), tempFolder()];
  git(root, 'config', 'uploadpack.allowFilter', 'true');
  git(partial, 'clone', '--quiet', '--filter=blob:none', `file://${root}`, '.');
  git(partial, 'worktree', 'add', '--quiet', '--detach', linked, 'HEAD~1');
  for (const path of [partial, linked]) {
    expect(await find({ kind: 'worktree', path, name: 'local' }, { good: commits[0] }, mark)).toEqual([commits[4]]);
  }
});

test('a good commit on another branch has the fork tried first', async () => {
  const { root, commits, spec } = repository(5);
  git(root, 'checkout', '--quiet', '-b', 'side', commits[2]);
  commitAll(writeFiles(root, { side: '' }));
  const from = (first: number) =>
    find(spec, { good: 'side', bad: 'master' }, (commit) => (commits.indexOf(commit) >= first ? 'bad' : 'good'));
  expect(await from(3)).toEqual([commits[3]]);
  await expect(from(1)).rejects.toThrow('already fails where --good and --bad part ways');
});

test('bad refs and sources are refused', async () => {
  const { spec } = repository(2);
  const good = () => 'good' as const;
  await expect(find(spec, { good: '--all' }, good)).rejects.toThrow('has no commit "--all"');
  await expect(find(spec, { good: 'HEAD', bad: 'HEAD~1' }, good)).rejects.toThrow('HEAD~1 is not newer than HEAD');
  await expect(find({ kind: 'release', version: '8.2' }, { good: 'a' }, good)).rejects.toThrow('no git history');
});
