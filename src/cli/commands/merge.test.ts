import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readArtefact, readResults, readRun } from '../../store/read/run-reader.js';
import { phpmatrix, phpmatrixWith } from '../../testing/cli.js';
import { tempFolder } from '../../testing/folders.js';
import { type SampleCell, sampleRun, tracefile } from '../../testing/sample-run.js';

const FIRST = 'SF:a.c DA:1,1 DA:2,0 DA:3,0 end_of_record';
const SECOND = 'SF:a.c DA:1,1 DA:2,5 DA:3,0 end_of_record';
const SUM = 'DA:1,2\nDA:2,5\nDA:3,0\n';

describe('tracefiles', () => {
  const folder = () => tempFolder({ 'a.info': tracefile(FIRST), 'b.gz': gzipSync(tracefile(SECOND)) });

  test('go to stdout, with the summary beside them', async () => {
    const { code, out, err } = await phpmatrixWith({ cwd: folder(), input: tracefile(FIRST) }, 'merge', '-', 'b.gz');
    expect([code, out, err]).toEqual([0, expect.stringContaining(SUM), expect.stringContaining('66.6%')]);
  });

  test('go to a gzipped file, and miss a gate', async () => {
    const cwd = folder();
    const { code, out } = await phpmatrix(cwd, ...'merge a.info b.gz -o all.gz --fail-under 70 --json'.split(' '));
    expect([code, JSON.parse(out)]).toMatchObject([1, { totals: { lines: { hit: 2 } }, gate: { passed: false } }]);
    expect(gunzipSync(readFileSync(join(cwd, 'all.gz'))).toString()).toContain(SUM);
  });

  test('a damaged input leaves the result as it was, even where that is an input', async () => {
    const cwd = folder();
    const cut = await phpmatrixWith({ cwd, input: 'SF:a.c\nDA:1' }, 'merge', 'a.info', '-', '-o', 'a.info');
    expect([cut.code, cut.err]).toEqual([2, expect.stringContaining('standard input:2  the last record is cut off')]);
    expect(readFileSync(join(cwd, 'a.info'), 'utf8')).toBe(tracefile(FIRST));
  });
});

describe('runs', () => {
  const passing: SampleCell = { results: [{ test: 'a.phpt', status: 'passed' }], lcov: FIRST };
  const failing: SampleCell = { results: [{ test: 'b.phpt', status: 'failed', diff: '001+ x' }], lcov: SECOND };

  async function merging(second: Record<string, SampleCell>, about = {}, ...flags: string[]) {
    const cwd = tempFolder();
    const runs = [await sampleRun(cwd, { '8.2-amd64': passing }), await sampleRun(cwd, second, about)];
    return { cwd, ...(await phpmatrix(cwd, 'merge', runs[0].folder, runs[1].record.id, '-o', 'all', ...flags)) };
  }

  test('of different tests and cells become one run, with its reports', async () => {
    const { cwd, code, out } = await merging({ '8.2-amd64': failing, '8.3-i386': passing });
    const run = await readRun('all', cwd);
    expect([code, out]).toEqual([1, expect.stringContaining('1 test failed in 1 of 2 cells')]);
    expect(run.record).toMatchObject({ status: 'failed', coverage: { '8.2': { lines: { hit: 2, found: 3 } } } });
    expect((await readResults(run, '8.2-amd64')).map(({ test }) => test)).toEqual(['a.phpt', 'b.phpt']);
    expect(String(await readArtefact(run, '8.2-amd64', 'b.phpt', 'diff'))).toBe('001+ x');
    expect(readFileSync(join(run.folder, 'coverage/8.2.info'), 'utf8')).toContain(SUM);
    for (const name of ['junit.xml', 'summary.md', 'report/index.html'])
      expect(existsSync(join(run.folder, name))).toBe(true);
  });

  test('give a tracefile where the result is named like one', async () => {
    const { cwd } = await merging({ '8.2-i386': failing }, {}, '-o', 'all.info');
    expect(readFileSync(join(cwd, 'all.info'), 'utf8')).toContain(SUM);
  });

  test.each([
    ['a test ran twice', { '8.2-amd64': passing }, {}, 'ran in more than one of the runs: a.phpt'],
    ['one was killed', { '8.2-i386': passing }, { finishedAt: undefined, status: 'incomplete' }, 'INCOMPLETE'],
    ['a cell of one did not build', { '8.2-amd64': { results: [], status: 'error' } }, {}, 'INCOMPLETE'],
  ])('are incomplete if %s', async (_, second, about, message) => {
    expect(await merging(second, about)).toMatchObject({ code: 3, out: expect.stringContaining(message) });
  });

  test('of different revisions are refused', async () => {
    const { cwd, code, err } = await merging({ '8.2-i386': { ...passing, commit: 'b'.repeat(40) } });
    expect([code, err]).toEqual([2, expect.stringContaining('different revisions: 8.2 is aaaaaaaaaa in')]);
    expect(existsSync(join(cwd, 'all'))).toBe(false);
  });
});
