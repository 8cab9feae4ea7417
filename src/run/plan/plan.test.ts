import { describe, expect, test } from 'vitest';
import { PhpMatrixError } from '../../core/error.js';
import { capabilitiesOfRelease } from '../../matrix/capabilities.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import { loadMatrix } from '../../matrix/definition/load.js';
import { findPlatform } from '../../platform/platforms.js';
import { planCells } from '../../runtime/plan-cells.js';
import { NO_TESTS } from '../../suite/selection/selection.js';
import { tempFolder } from '../../testing/folders.js';
import { cellWith } from '../../testing/sample-night.js';
import { sampleRun } from '../../testing/sample-run.js';
import { planRun } from './plan.js';
import { failuresOf } from './rerun.js';
import { shardSubset } from './shard-run.js';

const signal = new AbortController().signal;
const COVERAGE = { enabled: true, bundled: false, exclude: [] };
const TESTS = ['a.phpt', 'b.phpt', 'c.phpt'];

/** Plans a matrix whose every source is PHP 8.2.32 with three tests. */
async function plan(matrix: string, request: Partial<RunRequest> = {}, survey: Partial<Survey> = {}) {
  const cwd = tempFolder({ 'phpmatrix.yml': `matrix: { ${matrix} }` });
  const planned = await planCells(await loadMatrix({ cwd }), { own: findPlatform('amd64'), signal });
  const source = { version: '8.2.32', capabilities: capabilitiesOfRelease('8.2.32') };
  const selection = { ...NO_TESTS, tests: new Map(TESTS.map((name) => [name, name])) };
  const sources = new Map(planned.map(({ target }) => [sourceKeyOf(target), { source, selection }]));
  for (const [key, error] of survey.sources ?? []) sources.set(key, error);
  const cells = request.subset?.cells(planned) ?? planned;
  return planRun({ planned, cells, ...survey, sources }, { coverage: COVERAGE, ...request });
}

const actionsOf = ({ cells }: RunPlan) => Object.fromEntries(cells.map(({ id, action }) => [id, action]));
const testsOf = ({ cells }: RunPlan) =>
  Object.fromEntries(cells.map(({ id, tests }) => [id, [...(tests?.keys() ?? [])].join(' ')]));
const BOTH = 'php: 8.2, arch: [amd64, i386]';

test('a plan is plain data', async () => {
  const baseline = await sampleRun(tempFolder(), { '8.2-amd64': cellWith('failed') });
  const made = await plan(BOTH, { baseline, subset: shardSubset({ index: 1, count: 1 }, {}) });
  expect(structuredClone(made)).toEqual(made);
  expect(testsOf(made)).toEqual({ '8.2-amd64': 'a.phpt b.phpt c.phpt', '8.2-i386': 'a.phpt b.phpt c.phpt' });
});

test('the cells that took longest last time start first', async () => {
  const { record } = await sampleRun(tempFolder(), {
    '8.2-amd64': cellWith('passed', { ms: 1 }),
    '8.2-i386': cellWith('passed', { ms: 9 }),
  });
  const { cells } = await plan('php: 8.2, arch: [s390x, amd64, i386]', { latest: record });
  expect(cells.map(({ id }) => id)).toEqual(['8.2-i386', '8.2-amd64', '8.2-s390x']);
});

test('a source that fails costs only its own cells', async () => {
  const sources = new Map([['master', new PhpMatrixError('source', 'gone', 'Push it.')]]);
  const { cells } = await plan('php: [git:master, 8.2], arch: amd64', {}, { sources });
  expect(cells).toMatchObject([
    { action: 'fail', error: { code: 'source', message: 'gone', hint: 'Push it.' } },
    { action: 'test' },
  ]);
});

test('a cell is left out by the version that its source turns out to have', async () => {
  const { cells } = await plan(
    'php: ./mine.tar.xz, arch: amd64, build: [default, debug], exclude: { php: "<8.3", build: debug }',
  );
  expect(cells).toMatchObject([
    { action: 'test' },
    { action: 'leave-out', reason: 'excluded: PHP 8.2.32 matches "<8.3"' },
  ]);
});

test('valgrind is left out only where the engine does emulate the cell', async () => {
  const matrix = 'php: 8.2, arch: i386, mode: valgrind';
  expect((await plan(matrix)).cells).toMatchObject([{ action: 'test' }]);
  expect((await plan(matrix, {}, { emulated: new Set(['8.2-i386-valgrind']) })).cells).toMatchObject([
    { action: 'leave-out', reason: 'valgrind does not work under emulation' },
  ]);
});

test('shards share out the tests, agree on the rest, and may have no work', async () => {
  const plans = await Promise.all(
    [1, 2, 3, 4].map((index) => plan('php: 8.2, arch: amd64', { subset: shardSubset({ index, count: 4 }, {}) })),
  );
  expect(plans.map((one) => testsOf(one)['8.2-amd64'])).toEqual([...TESTS, '']);
  expect(actionsOf(plans[3])).toEqual({ '8.2-amd64': 'omit' });
  expect(plans.map(({ shard }) => shard)).toEqual([1, 2, 3, 4].map((part) => ({ ...plans[0].shard, parts: [part] })));
  expect(Object.keys(plans[0].shard.lists)).toEqual(['8.2']);
});

test('a rerun whose tests are gone fails, and says which', async () => {
  const last = await sampleRun(tempFolder(), { '8.2-amd64': cellWith('passed passed passed failed') });
  expect(await plan(BOTH, { subset: await failuresOf(last, true) })).toMatchObject({
    cells: [{ action: 'fail', error: { message: 'none of the tests to run again exists any more' } }],
    warnings: [expect.stringContaining('no longer has d.phpt')],
  });
});

describe('a run that is resumed', () => {
  const resumed = async (request: Partial<RunRequest> = {}) => {
    const cut = cellWith('passed missing', { status: 'cancelled' });
    const unfinished = await sampleRun(tempFolder(), {
      '8.2-amd64': cellWith('passed passed failed'),
      '8.2-i386': cut,
    });
    return plan(BOTH, { unfinished, ...request }, { results: new Map([['8.2-i386', cut.results]]) });
  };

  test('keeps its finished cells, and runs only what the others owe', async () => {
    const made = await resumed();
    expect(actionsOf(made)).toEqual({ '8.2-amd64': 'keep', '8.2-i386': 'test' });
    expect(testsOf(made)['8.2-i386']).toBe('b.phpt c.phpt');
    expect(made.cells[1].standing).toEqual([{ test: 'a.phpt', status: 'passed' }]);
  });

  test('runs an unfinished cell whole where a gate needs its coverage', async () => {
    expect(testsOf(await resumed({ failUnder: 50 }))['8.2-i386']).toBe('a.phpt b.phpt c.phpt');
  });
});

test.each([
  [false, [true, false]],
  [true, [false, false]],
])('a night with force %s carries over %j', async (force, carried) => {
  const run = await sampleRun(tempFolder(), {
    '8.2-amd64': cellWith('passed', { inputs: 'a' }),
    '8.2-i386': cellWith('passed', { inputs: 'b' }),
  });
  const previous = new Map(run.record.cells.map((cell) => [cell.id, { run, cell }]));
  const inputs = new Map([
    ['8.2-amd64', 'a'],
    ['8.2-i386', 'changed'],
  ]);
  const { cells } = await plan(BOTH, { series: { home: '', previous, force, reruns: 0 } }, { inputs });
  expect(cells.map(({ carry }) => carry)).toEqual(carried);
});

test('a cell that the baseline lacks is warned of', async () => {
  const baseline = await sampleRun(tempFolder(), { '8.2-amd64': cellWith('failed') });
  const { cells, warnings } = await plan(BOTH, { baseline });
  expect(cells.map(({ earlier }) => earlier?.cell.id)).toEqual(['8.2-amd64', undefined]);
  expect(warnings).toEqual(['the baseline has no cell like 8.2-i386, so every failure there is new']);
});
