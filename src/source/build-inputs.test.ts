import { expect, test } from 'vitest';
import { fetchContext } from '../testing/fetch-context.js';
import { commitAll, miniaturePhp, tempFolder, writeFiles } from '../testing/folders.js';
import { isBuildInput } from './build-inputs.js';
import { worktreeTree } from './disk/worktree.js';
import { commitTree } from './git/fetch.js';

test.each(['.gdbinit', 'VERSION', 'flags.txt', '.tools/gen.sh', 'generate.php', 'cmake/x.yml'])(
  '%s reaches the build',
  (path) => {
    expect(isBuildInput(path)).toBe(true);
  },
);

test.each([
  ...['NEWS', 'UPGRADING.INTERNALS', 'README.REDIST.BINS', 'docs/source/conf.py', 'ext/a/README.md'],
  ...['run-tests.php', 'ext/a/tests/x.inc', 'tests/x.c', '.github/workflows/push.yml', 'phpmatrix.yml', '.gitignore'],
])('%s does not', (path) => {
  expect(isBuildInput(path)).toBe(false);
});

test('an untracked file at the root, or in a dot folder, counts only if a changed file names it', async () => {
  const root = tempFolder(miniaturePhp());
  commitAll(root);
  const loose = { 'out.json': '', 'table.txt': '', '.cache/clangd/a.idx': '', '.tools/gen': '', 'make-it': '' };
  writeFiles(root, loose);
  const counted = async () => {
    const { inputs, revision } = await worktreeTree(root, fetchContext());
    return { paths: Object.keys(loose).filter((path) => inputs.has(path)), dirty: revision.dirty };
  };
  expect(await counted()).toEqual({ paths: [], dirty: false });
  writeFiles(root, { 'configure.ac': 'sh .tools/gen table.txt', 'phpmatrix.yml': 'make: ./make-it' });
  expect(await counted()).toEqual({ paths: ['table.txt', '.tools/gen', 'make-it'], dirty: true });
});

test('a file that git tracks is source, even where an older PHP generated it', async () => {
  const path = 'ext/opcache/jit/zend_jit_x86.c';
  const root = tempFolder({ ...miniaturePhp(), [path]: '' });
  const commit = commitAll(root);
  const context = fetchContext();
  expect((await worktreeTree(root, context)).inputs.has(path)).toBe(true);
  expect((await commitTree(root, commit, context.signal)).inputs.has(path)).toBe(true);
});
