import { expect, test } from 'vitest';
import { cellRecord } from '../../testing/cells.js';
import { phpmatrix, phpmatrixWith } from '../../testing/cli.js';
import { commitAll, git, tempFolder, writeFiles } from '../../testing/folders.js';
import { CONTROLS } from '../../testing/readers.js';
import { cellWith } from '../../testing/sample-night.js';
import { type SampleCell, sampleRun } from '../../testing/sample-run.js';

async function twoRuns(...sides: Record<string, SampleCell>[]) {
  const cwd = tempFolder();
  const ids: string[] = [];
  for (const cells of sides) ids.push((await sampleRun(cwd, cells)).record.id);
  return { cwd, ids };
}

test('every kind of change is listed, with the commits of a repository that was never cloned whole', async () => {
  const repository = tempFolder({ NEWS: '' });
  const from = commitAll(repository);
  for (let at = 1; at <= 60; at++) git(repository, 'commit', '--allow-empty', '-qm', `Step ${at} \x1b[31m`);
  const [source, to] = ['git:master', git(repository, 'rev-parse', 'HEAD')];
  const lcov = (hits: number) => `SF:ext/date/a.c DA:1,1 DA:2,${hits} end_of_record SF:Zend/b.c DA:1,1 end_of_record`;
  const { cwd, ids } = await twoRuns(
    { 'master-i386': cellWith('passed failed failed passed passed', { source, commit: from, lcov: lcov(1) }) },
    { 'master-i386': cellWith('failed passed failed skipped - passed', { source, commit: to, lcov: lcov(0) }) },
  );
  const where = { cwd, env: { PHPMATRIX_GIT_URL: `file://${repository}` } };
  const { code, out } = await phpmatrixWith(where, 'compare', ...ids, '--json');
  const place = (name: string) => [{ cell: 'master-i386', test: `${name}.phpt` }];
  expect([code, JSON.parse(out)]).toMatchObject([
    1,
    {
      ...{ newFailures: place('a'), fixed: place('b'), stillFailing: place('c'), newlySkipped: place('d') },
      ...{ removed: place('e'), added: place('f'), commits: [{ from, to, commits: { length: 60 } }] },
      coverage: [{ folder: '.' }, { folder: 'ext/date', before: { hit: 2 }, after: { hit: 1 } }],
    },
  ]);
  const text = (await phpmatrixWith(where, 'compare', ...ids)).out;
  expect(text).toMatch(/^1 new failure, 1 test newly skipped, 1 test fixed\n.*since 2020-01-01.*Step 60.*and 40 more/s);
  expect(text).not.toMatch(CONTROLS);
  expect((await phpmatrix(cwd, 'compare', ...ids)).out).toContain('cannot be listed');
});

test('a pull request is held against the branch of its version', async () => {
  const facts = { ...cellRecord('pr12-amd64').facts, version: '8.4.2-dev' };
  const { cwd, ids } = await twoRuns(
    { 'master-amd64': cellWith('passed'), '8.4-amd64': cellWith('failed') },
    { 'pr12-amd64': cellWith('failed', { facts }) },
  );
  expect(await phpmatrix(cwd, 'compare', ...ids)).toMatchObject({
    code: 0,
    out: expect.stringContaining('8.4-amd64 with pr12-amd64'),
  });
});

test.each([
  ['a later run that is incomplete', { '8.2-amd64': cellWith('missing', { status: 'error' }) }, 3],
  ['no cell in common', { '8.2-i386': cellWith('passed') }, 2],
  ['a failure in a new cell', { '8.2-amd64': cellWith('passed'), '8.2-i386': cellWith('failed') }, 1],
])('%s is not green', async (_, after, code) => {
  const { cwd, ids } = await twoRuns({ '8.2-amd64': cellWith('passed') }, after);
  expect((await phpmatrix(cwd, 'compare', ...ids)).code).toBe(code);
});

test('results that were lost are an error, and not a fix', async () => {
  const { cwd, ids } = await twoRuns({ '8.2-amd64': cellWith('passed') }, { '8.2-amd64': cellWith('failed') });
  writeFiles(cwd, { [`.phpmatrix/runs/${ids[1]}/cells/8.2-amd64/results.jsonl`]: '' });
  expect(await phpmatrix(cwd, 'compare', ...ids)).toMatchObject({ code: 2, err: expect.stringContaining('it has 0') });
});
