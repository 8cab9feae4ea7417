import { rmSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { TEST_STATUSES } from '../../results/test-status.js';
import { gateOf } from '../../results/verdict.js';
import { cellPath } from '../../store/paths.js';
import type { Run } from '../../store/read/run-reader.js';
import { tempFolder } from '../../testing/folders.js';
import { CONTROLS, readTap, renderMarkdown, xmlElements } from '../../testing/readers.js';
import { type SampleCell, sampleRun } from '../../testing/sample-run.js';
import { fc } from '../../testing/seeded.js';
import type { ExportFormat } from './formats.js';
import { exportRun } from './formats.js';

const exported = (run: Run, format: ExportFormat) => text(exportRun(run, format, {}));
const named = (xml: string, name: string) => xmlElements(xml).filter((element) => element.name === name);
const PASSING: SampleCell = { results: [{ test: 'a.phpt', status: 'passed' }] };

describe('every status', () => {
  const everything = () =>
    sampleRun(tempFolder(), {
      '8.2-amd64': { results: TEST_STATUSES.map((status) => ({ test: `t/${status}.phpt`, status, ms: 1500 })) },
    });

  test('has its place in JUnit', async () => {
    const xml = await exported(await everything(), 'junit');
    const all = xmlElements(xml);
    const kinds = all.flatMap(({ name, attributes }, at) =>
      name === 'testcase' ? [`${attributes.name} ${all[at + 1]?.name.replace('testcase', '')}`.trim()] : [],
    );
    expect(kinds.join(', ').replace(/t\/|\.phpt/g, '')).toBe(
      'borked error, failed failure, leaked failure, missing error, passed, skipped skipped, warned, xfailed skipped, xleaked skipped',
    );
    const totals = { tests: '9', failures: '2', errors: '2' };
    expect(named(xml, 'testsuites')[0].attributes).toMatchObject(totals);
    expect(named(xml, 'testsuite')[0].attributes).toMatchObject({ ...totals, skipped: '3', time: '13.500' });
  });

  test('has its place in TAP', async () => {
    const { end } = readTap(await exported(await everything(), 'tap'));
    expect(end).toMatchObject({ ok: false, count: 9, skip: 1, todo: 2 });
    expect(end.failures.map(({ diag }) => diag.status)).toEqual(['borked', 'failed', 'leaked', 'missing']);
  });

  test('is in the JSON', async () => {
    const { cells } = JSON.parse(await exported(await everything(), 'json'));
    expect(cells[0].results.map(({ status }) => status)).toEqual(TEST_STATUSES.toSorted());
  });
});

test.each([
  ['a cell did not build', { '8.2-amd64': PASSING, '8.2-i386': { results: [], status: 'error' } }, {}],
  ['the run was killed', { '8.2-amd64': PASSING }, { status: 'incomplete', finishedAt: undefined }],
  ['every cell was left out', {}, {}],
  [
    'coverage is too low',
    { '8.2-amd64': PASSING },
    { gate: gateOf(9, 'lines', { a: { lines: { hit: 0, found: 1 } } }) },
  ],
])('no format is green when %s', async (_, cells, about) => {
  const run = await sampleRun(tempFolder(), cells, about);
  expect(named(await exported(run, 'junit'), 'error')).toHaveLength(1);
  expect(readTap(await exported(run, 'tap')).end.ok).toBe(false);
  expect(await exported(run, 'markdown')).toMatch(/^## ❌/);
  expect(await exported(run, 'github')).toMatch(/^::error /);
});

test('a run that has lost results is not exported', async () => {
  const run = await sampleRun(tempFolder(), { '8.2-amd64': PASSING });
  rmSync(cellPath(run.folder, '8.2-amd64', 'results.jsonl'));
  for (const format of ['junit', 'tap', 'json'] as const)
    await expect(exported(run, format)).rejects.toThrow('it has 0 results, and run.json counts 1');
});

test('whatever a test is called or prints stays text', async () => {
  const markup = '<img src=x> ]]> &amp; " ` ``` \\ | * [a](b) @all %0A , \0 \x1b[31m \x85 \u202e \uffff \u2028 \r \n';
  const phrases = ['# SKIP', '\nok 9\n', '\n  ...\n', '\nBail out!', '\n::error::x', '##[error]', '\n\n# h\n'];
  const awkward = fc.array(fc.constantFrom(...markup.split(' '), ...phrases), { minLength: 1, maxLength: 8 });
  const texts = awkward.map((parts) => parts.join(''));
  await fc.assert(
    fc.asyncProperty(texts, texts, texts, async (name, reason, output) => {
      const diff = Buffer.concat([Buffer.from(`001+ ${output}`), Buffer.from([0xff])]);
      const results = [{ test: `a${name.replaceAll('\0', '')}.phpt`, status: 'failed' as const, reason, diff }];
      const run = await sampleRun(tempFolder(), { '8.2-amd64': { results } }, { warnings: [reason] });
      const formats = ['junit', 'tap', 'markdown', 'github'] as const;
      const [junit, tap, markdown, github] = await Promise.all(formats.map((format) => exported(run, format)));
      expect(junit + tap + markdown + github).not.toMatch(CONTROLS);
      expect(named(junit, 'failure')).toMatchObject([{ text: expect.stringMatching(/^001\+ .*\\xff$/s) }]);
      expect(readTap(tap)).toMatchObject({ points: [{ ok: false, skip: false, todo: false }], unknown: [] });
      expect(renderMarkdown(markdown).replace(/<code.*?<\/code>/gs, '')).not.toMatch(/<img|<a |<h1|@all/);
      expect(github).toMatch(/^::error title=[^,:\n]*,file=[^,:\n]*,line=1::[^\n]*\n$/);
    }),
    { numRuns: 60 },
  );
});

test("a run with many failures fits GitHub's limits, and says what it left out", async () => {
  const diff = `001+ ${'x'.repeat(150)}\n`.repeat(99);
  const results = Array.from({ length: 40 }, (_, at) => ({ test: `${at}.phpt`, status: 'failed' as const, diff }));
  const run = await sampleRun(tempFolder(), { '8.2-amd64': { results } });
  const [markdown, lines] = [await exported(run, 'markdown'), (await exported(run, 'github')).trim().split('\n')];
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(/see the run's page\.\n$/);
  expect([lines.length, lines.at(-1)]).toEqual([10, expect.stringContaining('31 more errors')]);
});

describe('coverage', () => {
  const lcov = 'SF:ext/a&b.c FN:1,f FNDA:1,f DA:1,1 DA:2,9999999999 BRDA:2,0,0,1 BRDA:2,0,1,0 DA:3,0 end_of_record';
  const covered = (...ids: string[]) =>
    sampleRun(tempFolder(), Object.fromEntries(ids.map((id) => [id, { ...PASSING, lcov }])));

  test('Cobertura and Clover have the sum of the cells', async () => {
    const run = await covered('8.2-amd64', '8.2-i386');
    const [cobertura, clover] = [await exported(run, 'cobertura'), await exported(run, 'clover')];
    expect(named(cobertura, 'coverage')[0].attributes).toMatchObject({ 'lines-covered': '2', 'line-rate': '0.6666' });
    expect(named(cobertura, 'class')[0].attributes.filename).toBe('ext/a&b.c');
    expect(named(cobertura, 'line').slice(1)).toMatchObject([
      { attributes: { number: '1', hits: '2' } },
      { attributes: { hits: '2147483647', 'condition-coverage': '50% (1/2)' } },
      { attributes: { hits: '0' } },
    ]);
    expect(named(clover, 'metrics')[0].attributes).toMatchObject({ elements: '6', coveredelements: '4' });
    expect(named(clover, 'line').map(({ attributes }) => attributes.type)).toEqual(['method', 'stmt', 'cond', 'stmt']);
  });

  test('two sources never share a file', async () => {
    await expect(exported(await covered('8.2-amd64', '8.3-amd64'), 'lcov')).rejects.toThrow('only one source');
  });
});
