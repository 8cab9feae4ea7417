import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { phpmatrix } from '../../testing/cli.js';
import { tempFolder } from '../../testing/folders.js';
import { sampleRun } from '../../testing/sample-run.js';

async function shardsIn(cwd: string) {
  const shard = async (part: number, changes = {}, commit = undefined) => {
    const cell = {
      results: [{ test: `${part}.phpt`, status: 'passed' as const }],
      commit,
      lcov: 'SF:a.c DA:1,1 end_of_record',
    };
    const record = { parts: [part], of: 3, plan: 'p', lists: { '8.2': 'l' }, ...changes };
    return (await sampleRun(cwd, { '8.2-amd64': cell }, { shard: record })).folder;
  };
  return { shard, all: [await shard(1), await shard(2), await shard(3)] };
}

test('shards merge into the whole run, in any order and in steps', async () => {
  const cwd = tempFolder();
  const [a, b, c] = (await shardsIn(cwd)).all;
  expect((await phpmatrix(cwd, 'report', a)).out).toContain('This is only shard 1 of 3');
  expect((await phpmatrix(cwd, 'merge', c, a, '-o', 'two')).code).toBe(3);
  const { code, out, err } = await phpmatrix(cwd, 'merge', b, 'two', '--json');
  expect([code, JSON.parse(out)]).toMatchObject([
    0,
    { shard: { parts: [1, 2, 3] }, cells: [{ counts: { passed: 3 } }] },
  ]);
  expect(err).not.toContain('only shard');
});

test.each([
  ['missing', async () => [], /shard 3\/3 is missing/],
  ['named twice', async ({ all }) => [all[2], all[0]], /shard 1\/3 in \S+ was left out: it is repeated/],
  ['run twice', async ({ all, shard }) => [all[2], await shard(2)], /shard 2\/3 in \S+ was left out: it is repeated/],
  [
    'of another revision',
    async ({ shard }) => [await shard(3, {}, 'b'.repeat(40))],
    /shard 3\/3 .* different revisions/,
  ],
  ['of another split', async ({ shard }) => [await shard(3, { plan: 'q' })], /of another matrix.*3\/3 is missing/],
  ['of other tests', async ({ shard }) => [await shard(3, { lists: { '8.2': 'm' } })], /it has other tests for 8.2/],
])('a merge is incomplete when a shard is %s', async (_, rest, reason) => {
  const cwd = tempFolder();
  const made = await shardsIn(cwd);
  const inputs = [...made.all.slice(0, 2), ...(await rest(made))];
  const { code, out } = await phpmatrix(cwd, 'merge', ...inputs, '-o', 'merged');
  expect([code, out.split('\n')[0]]).toEqual([3, expect.stringMatching(reason)]);
  expect(readFileSync(join(cwd, 'merged/junit.xml'), 'utf8')).toContain('errors="1"');
  expect((await phpmatrix(cwd, 'merge', ...inputs, '-o', 'all.info')).code).toBeGreaterThan(1);
});
