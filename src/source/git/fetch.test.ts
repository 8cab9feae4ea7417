import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { contentsOf, fetchContext } from '../../testing/fetch-context.js';
import { commitAll, git, miniaturePhp, tempFolder, writeFiles } from '../../testing/folders.js';
import { worktreeTree } from '../disk/worktree.js';
import { baseOf, changedLines } from './changed-lines.js';
import { commitsBetween } from './commit-log.js';
import { gitTree } from './fetch.js';
import { gitOriginOf } from './origin.js';

const FILES = { ...miniaturePhp(), 'ext/date/tests/é "b".inc': 'x'.repeat(300_000), 'ext/date/empty.h': '' };

function repository() {
  const root = tempFolder(FILES);
  const first = commitAll(root);
  git(root, 'tag', '--annotate', '--message=release', 'php-8.2.32');
  const second = commitAll(writeFiles(root, { 'ext/date/php_date.c': 'int changed;\n' }));
  return { root, first, second };
}

test('gives a branch, a tag, and a commit by its full or short id', async () => {
  const { root, first, second } = repository();
  const context = fetchContext();
  const trees = await Promise.all(
    ['master', 'php-8.2.32', first, first.slice(0, 8)].map((ref) => gitTree(root, ref, context)),
  );
  expect(trees.map(({ revision }) => revision.commit)).toEqual([second, first, first, first]);
  expect(await contentsOf(trees[1])).toEqual(FILES);
});

test('a branch is fetched anew each time, even after a forced push', async () => {
  const { root, first } = repository();
  const context = fetchContext();
  await gitTree(root, 'master', context);
  git(root, 'reset', '--hard', first);
  expect((await gitTree(root, 'master', context)).revision.commit).toBe(first);
});

test('a commit and its clean checkout have the same inputs, so they share a build', async () => {
  const { root } = repository();
  commitAll(writeFiles(root, { '.gitattributes': '*.c ident', 'main/marked.c': '$Id$' }));
  git(root, 'rm', 'main/marked.c');
  git(root, 'reset', '--hard');
  const context = fetchContext();
  expect((await gitTree(root, 'master', context)).inputs).toEqual((await worktreeTree(root, context)).inputs);
});

test('a mistyped ref gets a suggestion, and a wrong address its cause', async () => {
  const { root } = repository();
  await expect(gitTree(root, 'mastr', fetchContext())).rejects.toMatchObject({ hint: 'Did you mean "master"?' });
  const failure = gitTree('http://me:secret@127.0.0.1:1/x.git', 'master', fetchContext());
  await expect(failure).rejects.toThrow('cannot fetch master from http://***@127.0.0.1:1/x.git');
});

test('fetches from a web server that only has static files', async () => {
  const { root, second } = repository();
  git(root, 'update-server-info');
  const server = createServer(({ url = '' }, response) => {
    readFile(`${root}/.git${url.split('?')[0]}`).then(
      (content) => response.end(content),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  expect((await gitTree(url, 'master', fetchContext())).revision.commit).toBe(second);
});

test("a user's git settings neither break nor change a source, its history or its diff", async () => {
  const { root, first, second } = repository();
  const hooks = tempFolder();
  writeFileSync(join(hooks, 'reference-transaction'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const config = `[safe]\nbareRepository = explicit\n[init]\ndefaultObjectFormat = sha256\ndefaultRefFormat = reftable
    [core]\nautocrlf = true\nhooksPath = ${hooks}\nabbrev = 5\n[color]\nui = always\n[fetch]\nprune = true\npruneTags = true
    [clone]\ndefaultRemoteName = upstream\n[diff]\norderFile = /nonexistent\n[i18n]\nlogOutputEncoding = UTF-16\n`;
  vi.stubEnv('GIT_CONFIG_GLOBAL', join(tempFolder({ config }), 'config')).stubEnv('GIT_DEFAULT_HASH', 'sha256');
  onTestFinished(() => void vi.unstubAllEnvs());
  const context = fetchContext();
  const { settings, signal } = context;
  const url = `file://${root}`;
  expect(await contentsOf(await gitTree(url, 'php-8.2.32', context))).toEqual(FILES);
  const spec = { kind: 'git', ref: 'master', url };
  expect(await commitsBetween(spec, [first, second], settings, signal)).toMatchObject([{ commit: second }]);
  const origin = await gitOriginOf(spec, context);
  const base = await baseOf(origin, 'php-8.2.32', signal);
  const changed = await changedLines(await gitTree(url, 'master', context), base, () => true, signal);
  expect([...changed.keys()]).toEqual(['ext/date/php_date.c']);
});
