import { expect, test } from 'vitest';
import { phpmatrixWith } from '../testing/cli.js';
import { commitAll, git, miniaturePhp, tempFolder } from '../testing/folders.js';

async function plan(php: string) {
  const repository = tempFolder(miniaturePhp());
  commitAll(repository);
  for (const name of ['7.4', '8.2', '8.2.30', '8.9', '8.10']) git(repository, 'branch', `PHP-${name}`);
  const where = { cwd: tempFolder(), env: { PHPMATRIX_GIT_URL: repository } };
  return phpmatrixWith(where, 'plan', '--php', php.replace('URL', repository), '--arch', 'amd64', '--json');
}

test.each([
  ['git:PHP-8.*', '8.2 8.9 8.10'],
  ['git:PHP-8.2**', '8.2 8.2.30'],
  ['git:PHP-*.* newest 2', '8.9 8.10'],
  ['git:>=8.9', '8.9 8.10'],
  ['git:>=7.4 <8.10 newest 2', '8.2 8.9'],
  ['git:URL#PHP-7.*', '7.4'],
  ['git:PHP-8.9,git:>=8.9', '8.9 8.10'],
])('%s stands for %s', async (php, versions) => {
  const { out, err } = await plan(php);
  expect(err).toBe('');
  expect(JSON.parse(out).cells.map((cell) => cell.php)).toEqual(versions.split(' ').map((one) => `PHP-${one}`));
});

test.each([
  ['git:PHP-9.*', 3, 'matches "PHP-9.*"'],
  ['git:PHP-8.* newest 0', 2, 'is not a pattern of branches'],
])('%s is an error', async (php, code, words) => {
  expect(await plan(php)).toMatchObject({ code, err: expect.stringContaining(words) });
});
