import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';
import { realRepository } from '../support/php-source.js';

test('tarballs and a git branch build side by side, each as what its cell says', { timeout: 40 * 60_000 }, async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `matrix:
      php: [debian:8.2, git:master]
      arch: [amd64, i386]
      include: [{ php: debian:7.4, arch: amd64 }]`,
  });
  const result = await run(cwd, ['--no-coverage', 'ext/date/tests/002.phpt'], {
    env: { PHPMATRIX_GIT_URL: await realRepository() },
  });
  expect(result.code, result.log).toBe(0);
  expect(
    result.cells.map(({ id, facts, counts }) => [id, facts?.version.slice(0, 3), facts?.intSize, counts.passed]),
  ).toEqual([
    ['8.2-amd64', '8.2', 8, 1],
    ['8.2-i386', '8.2', 4, 1],
    ['master-amd64', '8.2', 8, 1],
    ['master-i386', '8.2', 4, 1],
    ['7.4-amd64', '7.4', 8, 1],
  ]);
});
