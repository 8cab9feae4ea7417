import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { phpmatrix, run } from './support/cli.js';

test('a cell that needs the real processor is left out where that is emulated', async () => {
  const args = ['--php', 'debian:8.2', '--arch', 's390x', '--mode', 'valgrind'];
  const result = await run(tempFolder(), [...args, 'ext/json']);
  expect([result.code, result.out]).toEqual([3, expect.stringContaining('INCOMPLETE: every cell was left out')]);
  expect(await phpmatrix(tempFolder(), ['shell', '8.2-s390x-valgrind', ...args])).toMatchObject({
    code: 2,
    err: expect.stringContaining('is left out: valgrind does not work under emulation'),
  });
});
