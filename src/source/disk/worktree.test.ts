import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadMatrix } from '../../matrix/definition/load.js';
import { contentsOf, fetchContext } from '../../testing/fetch-context.js';
import { commitAll, git, miniaturePhp, tempFolder, writeFiles } from '../../testing/folders.js';
import { versionOf } from '../tree.js';
import { readProject } from './project-files.js';
import { worktreeTree } from './worktree.js';

const PRODUCTS = {
  Makefile: '',
  'config.status': '',
  'main/php_config.h': '',
  'ext/date/php_date.lo': '',
  'ext/date/.libs/php_date.o': '',
  'ext/date/php_date.gcda': '',
  'sapi/cli/php': '',
  '.phpmatrix/runs/1/run.json': '',
  'results/run.json': '',
  'results/cells/x/tests.log': '',
};

test.each(['a checkout', 'a plain folder'])('%s gives its own files and no build products', async (kind) => {
  const root = tempFolder({ ...miniaturePhp(), 'ext/date/gone.c': '' });
  if (kind === 'a checkout') commitAll(root);
  const own = { 'ext/date/new.c': 'untracked', 'ext/date/php_date.c': 'edited', 'ext/date/tests/fixture.so': 'data' };
  writeFiles(root, { ...PRODUCTS, ...own });
  rmSync(join(root, 'ext/date/gone.c'));
  expect(await contentsOf(await worktreeTree(root, fetchContext()))).toEqual({ ...miniaturePhp(), ...own });
});

test('ignored files stay out, and a repository cloned into ext/ comes in', async () => {
  const root = tempFolder({ ...miniaturePhp(), '.gitignore': 'secret*' });
  commitAll(root);
  commitAll(join(writeFiles(root, { 'main/secret.h': '', 'ext/apcu/apc.c': '' }), 'ext/apcu'));
  const { inputs } = await worktreeTree(root, fetchContext());
  expect([inputs.has('main/secret.h'), inputs.has('ext/apcu/apc.c')]).toEqual([false, true]);
});

test('below the root of a repository, its ignored files stay out too', async () => {
  const below = Object.entries({ ...miniaturePhp(), '.env': 'secret' }).map(([path, text]) => [`a/b/${path}`, text]);
  const root = tempFolder({ ...Object.fromEntries(below), '.gitignore': '.env\n/a/b/main/key.h' });
  commitAll(root);
  const folder = writeFiles(join(root, 'a/b'), { 'main/key.h': 'secret', 'main/new.h': '' });
  const own = { ...miniaturePhp(), 'main/new.h': '' };
  expect(await contentsOf(await worktreeTree(folder, fetchContext()))).toEqual(own);

  writeFiles(folder, { 'composer.json': '{}', 'tests/a.phpt': '--TEST--' });
  rmSync(join(folder, 'main/php_version.h'));
  rmSync(join(folder, 'run-tests.php'));
  const { subject } = await loadMatrix({ cwd: folder });
  const { tree } = await readProject(subject, new AbortController().signal);
  expect(['tests/a.phpt', '.env', 'main/key.h'].map((path) => tree.inputs.has(path))).toEqual([true, false, false]);
});

test('a tree that the repository around it ignores whole is read as a plain folder', async () => {
  const root = tempFolder({ '.gitignore': '/build' });
  commitAll(root);
  const folder = writeFiles(join(root, 'build/php'), miniaturePhp());
  expect(await contentsOf(await worktreeTree(folder, fetchContext()))).toEqual(miniaturePhp());
});

test('tests, notes and scratch files change no build input', async () => {
  const root = tempFolder({ ...miniaturePhp(), '.gitattributes': '*.c ident', 'main/marked.c': '$Id$' });
  const commit = commitAll(root);
  rmSync(join(root, 'main/marked.c'));
  git(root, 'checkout', '.');
  const context = fetchContext();
  const before = await worktreeTree(root, context);
  writeFiles(root, {
    'ext/date/tests/001.phpt': 'edited',
    NEWS: 'news',
    'scratch.php': '',
    'phpmatrix.yml': '',
    '.vscode/x.json': '',
  });
  expect((await worktreeTree(root, context)).revision).toEqual({
    commit,
    checksum: before.revision.checksum,
    dirty: false,
  });
});

test('a scratch file is a build input only where a changed file can be naming it', async () => {
  const root = tempFolder(miniaturePhp());
  commitAll(root);
  writeFiles(root, { log: '', out: '', table: '', 'ext/date/php_date.c': '#include "../../table"\nint log, out;' });
  writeFiles(root, { 'ext/date/config.m4': 'dnl see config.log for the output' });
  const { inputs } = await worktreeTree(root, fetchContext());
  expect(['log', 'out', 'table'].filter((path) => inputs.has(path))).toEqual(['table']);
});

test('an edit after the tree was read does not reach the build', async () => {
  const root = tempFolder(miniaturePhp());
  const tree = await worktreeTree(root, fetchContext());
  writeFiles(root, { 'ext/date/php_date.c': 'later' });
  expect((await contentsOf(tree))['ext/date/php_date.c']).toBe('int date;\n');
});

test('a link is sent as a link, not as the file outside that it names', async () => {
  const root = tempFolder(miniaturePhp());
  const outside = join(tempFolder({ secret: 'private' }), 'secret');
  symlinkSync(outside, join(root, 'main/link.h'));
  expect((await contentsOf(await worktreeTree(root, fetchContext())))['main/link.h']).toBe(outside);
});

test('warns of a generator input whose committed output is stale', async () => {
  const root = tempFolder({
    ...miniaturePhp(),
    'Zend/zend_vm_def.h': '',
    'Zend/zend_vm_execute.h': '',
    'main/a.stub.php': '',
    'main/a_arginfo.h': '',
    'ext/date/lib/a.c': '',
  });
  commitAll(root);
  writeFiles(root, {
    'Zend/zend_vm_def.h': 'new',
    'main/a.stub.php': 'new',
    'main/a_arginfo.h': 'new',
    'ext/date/lib/a.re': 'new',
  });
  const context = fetchContext();
  expect((await worktreeTree(root, context)).revision.dirty).toBe(true);
  expect(context.warnings).toEqual([
    expect.stringContaining('with "php Zend/zend_vm_gen.php"'),
    expect.stringContaining('but ext/date/lib/a.c has not'),
  ]);
});

test('refuses what it cannot build', async () => {
  await expect(worktreeTree(join(tempFolder(), 'x'), fetchContext())).rejects.toThrow('there is no folder');
  await expect(worktreeTree(tempFolder(), fetchContext())).rejects.toThrow('is not a PHP source tree');
  await expect(
    versionOf(await worktreeTree(tempFolder(miniaturePhp('7.3.1-dev')), fetchContext()), 'it'),
  ).rejects.toThrow('it is PHP 7.3.1-dev');
});
