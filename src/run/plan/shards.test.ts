import { expect, test } from 'vitest';
import { loadMatrix } from '../../matrix/definition/load.js';
import { planCells } from '../../runtime/plan-cells.js';
import { NO_TESTS } from '../../suite/selection/selection.js';
import { phpmatrix } from '../../testing/cli.js';
import { tempFolder } from '../../testing/folders.js';
import { sampleRun } from '../../testing/sample-run.js';
import { fc } from '../../testing/seeded.js';
import { durationsOf } from './durations.js';
import { portionOf, splitCells, splitKey } from './shards.js';

const cellsOf = async (arch: string[], mode = ['plain']) =>
  planCells(await loadMatrix({ cwd: tempFolder(), php: ['8.2'], arch, mode }));
const selectionOf = (names: string[]) => ({ ...NO_TESTS, tests: new Map(names.map((name) => [name, name])) });
const idsOf = (split) => split.map((shard) => [...shard.keys()].join(' '));

test('every test of every cell is in exactly one shard, and no build in two while another waits', async () => {
  const cells = await cellsOf(['amd64', 'i386', 's390x'], ['plain', 'opcache', 'jit']);
  const possible = cells.filter(({ leftOut }) => !leftOut);
  const names = Array.from({ length: 12 }, (_, at) => `${at}.phpt`);
  const times = (keys: string[]) => fc.dictionary(fc.constantFrom(...keys), fc.integer({ min: 1, max: 1e6 }));
  const durations = fc.record({ cells: times(cells.map(({ id }) => id)), tests: times(names) });
  const property = (count: number, tests: string[], known) => {
    const split = splitCells(cells, count, known);
    const ran = split.flatMap((shard) =>
      [...shard].flatMap(([id, portion]) =>
        [...portionOf(selectionOf(tests), portion, known).tests.keys()].map((name) => id + name),
      ),
    );
    expect(ran.sort()).toEqual(possible.flatMap(({ id }) => tests.map((name) => id + name)).sort());
    const compiles = split.flatMap((shard) => [
      ...new Set(possible.filter(({ id }) => shard.has(id)).map(({ target }) => target)),
    ]);
    expect([split.length, compiles.length]).toEqual([count, Math.max(count, 3)]);
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 20 }), fc.subarray(names), durations, property));
});

test('spare shards go to the slowest build, by record or else by guess', async () => {
  const cells = await cellsOf(['amd64', 'i386']);
  const durations = { cells: { '8.2-amd64': 900, '8.2-i386': 100 }, tests: {} };
  const [guessed, recorded] = [splitCells(cells, 3), splitCells(cells, 3, durations)];
  expect(idsOf(guessed)).toEqual(['8.2-amd64', '8.2-i386', '8.2-i386']);
  expect(idsOf(recorded)).toEqual(['8.2-amd64', '8.2-amd64', '8.2-i386']);
  expect(splitKey(cells, guessed)).not.toBe(splitKey(cells, recorded, durations));
});

test('a slow test gets a shard to itself, whatever the order of the list', async () => {
  const results = [10, 10, 900, 10, 10, 10].map((ms, at) => ({ test: `${at}.phpt`, status: 'passed' as const, ms }));
  const durations = await durationsOf(await sampleRun(tempFolder(), { '8.2-amd64': { results } }));
  expect(durations).toEqual({ cells: { '8.2-amd64': 950 }, tests: { '2.phpt': 90 } });
  for (const names of [results, results.toReversed()].map((all) => all.map(({ test: name }) => name)))
    expect([...portionOf(selectionOf(names), { part: 0, of: 2 }, durations).tests.keys()]).toEqual(['2.phpt']);
});

test.each([
  ['--shard 0/2', 'Give K/N'],
  ['--shard 3/2', 'Give K/N'],
  ['--shard 1', 'Give K/N'],
  ['--shard 1/2 --fail-under 50', 'Give --fail-under to "phpmatrix merge"'],
  ['--shard 1/2 --failed', 'cannot be used with'],
  ['--durations earlier', 'Add --shard'],
  ['--pins {', 'not the JSON of a plan'],
  ['--pins {"revisions":{"8.2":"--upload-pack=x"}}', 'not the JSON of a plan'],
  ['--pins {"revisions":{"8.2":"8.3.1"}}', 'the matrix has no such source'],
])('run %s is refused', async (flags, message) => {
  const { code, err } = await phpmatrix(tempFolder(), 'run', '--php', '8.2', ...flags.split(' '));
  expect([code, err]).toEqual([2, expect.stringContaining(message)]);
});
