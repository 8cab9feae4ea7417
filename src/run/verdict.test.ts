import { chmodSync, linkSync, lstatSync, mkdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writingRun } from '../cache/locks.js';
import { readSettings } from '../core/settings.js';
import { writeReports } from '../report/files.js';
import { messageFor } from '../report/words/night-message.js';
import { withEnding } from '../results/older-results.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { AppendFile } from '../store/append-file.js';
import { readFailing } from '../store/read/run-reader.js';
import { judgeSkips } from '../store/read/skips.js';
import { phpmatrix, phpmatrixWith } from '../testing/cli.js';
import { tempFolder, writeFiles } from '../testing/folders.js';
import { cellWith, concludeNight, nightlyRun } from '../testing/sample-night.js';
import { sampleRun, tracefile } from '../testing/sample-run.js';
import { reviewFor } from './judge/review.js';

const skipping = (test: string) => ({ results: [{ test, status: 'skipped' as const, reason: '64-bit only' }] });
const shard = (part: number) => ({ shard: { parts: [part], of: 2, plan: 'p', lists: {} } });

describe('when every test is skipped', () => {
  test('shards are judged once they are merged, and every report says why', async () => {
    const cwd = tempFolder();
    const first = await sampleRun(cwd, { '8.2-i386': skipping('a.phpt') }, shard(1));
    const second = await sampleRun(cwd, { '8.2-i386': skipping('b.phpt') }, shard(2));
    expect((await judgeSkips(first)).status).toBe('passed');
    const merged = await phpmatrix(cwd, 'merge', first.folder, second.folder, '-o', 'all');
    expect(merged.code).toBe(3);
    const why = '2 tests: 64-bit only. To run them, add --arch amd64.';
    expect(merged.out).toContain(`NOTHING WAS TESTED: every test was skipped\n${why}`);
    expect(readFileSync(join(cwd, 'all/junit.xml'), 'utf8')).toMatch(/errors="1".*To run them, add --arch amd64/s);
    expect(readFileSync(join(cwd, 'all/summary.md'), 'utf8')).toMatch(/❌ NOTHING WAS TESTED.*To run them/s);
    expect((await phpmatrix(cwd, 'skips', 'all')).code).toBe(0);
    expect((await phpmatrix(cwd, 'merge', first.folder, second.folder, '--allow-skipped')).code).toBe(0);

    const running = await sampleRun(cwd, { '8.2-i386': cellWith('passed') }, shard(1));
    expect((await phpmatrix(cwd, 'merge', running.folder, second.folder)).code).toBe(0);
  });

  test('no remedy adds what a cell has', async () => {
    const cwd = tempFolder();
    const run = await sampleRun(cwd, { '8.2-amd64': skipping('a.phpt') });
    expect((await phpmatrix(cwd, 'merge', run.folder)).out).toContain('1 test: 64-bit only.\n');
  });

  test('their merged tracefile is not called whole either', async () => {
    const cwd = tempFolder();
    const lcov = 'SF:a.c DA:1,0 end_of_record';
    const first = await sampleRun(cwd, { '8.2-i386': { ...skipping('a.phpt'), lcov } }, shard(1));
    const second = await sampleRun(cwd, { '8.2-i386': { ...skipping('b.phpt'), lcov } }, shard(2));
    const merge = (...flags: string[]) =>
      phpmatrix(cwd, 'merge', first.folder, second.folder, '-o', 'a.info', ...flags);
    expect(await merge()).toMatchObject({ code: 3, out: expect.stringContaining('every test was skipped') });
    expect((await merge('--allow-skipped')).code).toBe(0);
  });

  test('a comparison is incomplete, also of the cells that were chosen', async () => {
    const cwd = tempFolder();
    const before = await sampleRun(cwd, { '8.2-amd64': cellWith('passed'), '8.2-i386': cellWith('passed') });
    const after = await sampleRun(cwd, { '8.2-amd64': cellWith('passed'), '8.2-i386': skipping('a.phpt') });
    const compare = (...flags: string[]) => phpmatrix(cwd, 'compare', before.folder, after.folder, ...flags);
    expect((await compare()).code).toBe(0);
    expect(await compare('--cell', '*-i386')).toMatchObject({ code: 3, out: expect.stringMatching(/^NOTHING WAS/) });
    expect((await compare('--cell', '*-i386', '--allow-skipped')).code).toBe(0);
  });

  test('the first such night is news', async () => {
    const folder = tempFolder();
    const night = async () => {
      const run = await nightlyRun(folder, { '8.2-i386': skipping('a.phpt') });
      return (await concludeNight(folder, { ...run, record: await judgeSkips(run) })).night;
    };
    const first = await night();
    expect(first.status).toBe('incomplete');
    expect(messageFor(first)).toMatchObject({ subject: 'nothing was tested' });
    expect(messageFor(first).blocks[0]).toContain('1 test: 64-bit only');
    expect(messageFor(await night())).toBeUndefined();
  });
});

test('the coverage of an incomplete run is merged, and is not called whole', async () => {
  const cwd = tempFolder();
  const lcov = 'SF:a.c DA:1,1 end_of_record';
  const cells = { '8.2-amd64': cellWith('passed', { lcov }), '8.2-i386': cellWith('missing', { status: 'error' }) };
  const { code, out } = await phpmatrix(cwd, 'merge', (await sampleRun(cwd, cells)).folder, '-o', 'all.info');
  expect(code).toBe(3);
  expect(out).toMatch(/100.0% of lines \(1 of 1\)\n.*is incomplete, and so is this coverage/s);
});

test("a leak is not new against a run that has it only in the test's output", async () => {
  const cwd = tempFolder();
  const failing = (reason?: string) => ({
    '8.2-amd64-debug': { results: [{ test: 'a.phpt', status: 'failed', reason }] },
  });
  const [old, now] = [await sampleRun(cwd, failing()), await sampleRun(cwd, failing('leaked memory'))];
  expect((await phpmatrix(cwd, 'compare', old.folder, now.folder)).code).toBe(1);
  writeFiles(old.folder, { 'cells/8.2-amd64-debug/failures/a.phpt.out': '=== Total 1 memory leaks detected ===' });
  expect((await phpmatrix(cwd, 'compare', old.folder, now.folder)).code).toBe(0);
});

describe('a worse kind of failure', () => {
  const KINDS: Record<string, Partial<TestResult>> = {
    output: {},
    crash: { reason: 'crashed with SIGSEGV' },
    timeout: { reason: 'timed out after 2 s' },
    leak: { status: 'leaked' },
    sanitizer: { reason: 'a sanitizer reported an error' },
  };
  const failure = (kind: string): TestResult => withEnding({ test: 'a.phpt', status: 'failed', ...KINDS[kind] });
  const excusedBy = (review) => Object.keys(KINDS).filter((kind) => review(failure(kind)).excused);

  test.each(Object.keys(KINDS))('than the %s of a baseline or an earlier run is new', async (kind) => {
    const cwd = tempFolder();
    const run = await sampleRun(cwd, { '8.2-amd64': { results: [failure(kind)] } });
    const review = reviewFor('8.2-amd64', [], await readFailing({ run, cell: run.record.cells[0] }), true);
    expect(excusedBy(review)).toEqual([...new Set(['output', kind])]);
    const later = await sampleRun(cwd, { '8.2-amd64': { results: [failure('timeout')] } });
    expect((await phpmatrix(cwd, 'compare', run.folder, later.folder)).code).toBe(kind === 'timeout' ? 0 : 1);
  });

  test('than a known failure names is not excused, and the warning says how it would be', async () => {
    const warnings: string[] = [];
    const known = [{ test: ['a.phpt'], kind: ['leak'], reason: 'why' }];
    const review = reviewFor('8.2-amd64', known, undefined, false, (text) => warnings.push(text));
    expect(excusedBy(review)).toEqual(['output', 'leak']);
    expect(warnings[0]).toContain('its crash in 8.2-amd64 is not. If it is, add "kind: crash"');
  });
});

describe('nothing is lost', () => {
  const INFO = tracefile('SF:a.c DA:1,1 end_of_record');

  test.each(['merge a.info', 'report --format junit'])('by %s -o, of a link or of permissions', async (command) => {
    const cwd = tempFolder({ 'a.info': INFO, 'real/private': 'old' });
    await sampleRun(cwd, { '8.2-amd64': cellWith('passed') });
    chmodSync(join(cwd, 'real/private'), 0o600);
    for (const name of ['private', 'absent']) {
      symlinkSync(`real/${name}`, join(cwd, name));
      expect((await phpmatrix(cwd, ...command.split(' '), '-o', name)).code).toBe(0);
      expect(lstatSync(join(cwd, name)).isSymbolicLink()).toBe(true);
      expect(readFileSync(join(cwd, 'real', name), 'utf8')).toMatch(/SF:a.c|<testsuites/);
    }
    expect(statSync(join(cwd, 'real/private')).mode & 0o777).toBe(0o600);
    symlinkSync('loop', join(cwd, 'loop'));
    expect(await phpmatrix(cwd, ...command.split(' '), '-o', 'loop')).toMatchObject({ code: 2 });
  });

  test('by writing a page again', async () => {
    const cwd = tempFolder();
    await sampleRun(cwd, { '8.2-amd64': cellWith('passed') });
    const write = () => phpmatrix(cwd, 'report', '--format', 'html', '-o', 'page');
    await write();
    chmodSync(join(cwd, 'page/index.html'), 0o600);
    expect((await write()).code).toBe(0);
    expect(statSync(join(cwd, 'page/index.html')).mode & 0o777).toBe(0o600);
  });

  test('by merging into a folder that a run is being written to', async () => {
    const [cwd, cache] = [tempFolder(), tempFolder()];
    const { folder } = await sampleRun(cwd, { '8.2-amd64': cellWith('passed') });
    const user = { settings: readSettings({ PHPMATRIX_CACHE: cache }), signal: new AbortController().signal };
    const merge = () => phpmatrixWith({ cwd, env: { PHPMATRIX_CACHE: cache } }, 'merge', folder, '-o', 'busy');
    expect(await writingRun(join(cwd, 'busy'), user, merge)).toMatchObject({
      err: expect.stringContaining('busy'),
    });
    expect(() => statSync(join(cwd, 'busy/run.json'))).toThrow('ENOENT');
    expect((await merge()).code).toBe(0);
  });

  test("by adding to a log that is an earlier night's too", () => {
    const folder = tempFolder({ earlier: 'built\n' });
    linkSync(join(folder, 'earlier'), join(folder, 'later'));
    const log = new AppendFile(join(folder, 'later'));
    log.append('more\n');
    log.close();
    expect(readFileSync(join(folder, 'earlier'), 'utf8')).toBe('built\n');
    expect(readFileSync(join(folder, 'later'), 'utf8')).toBe('built\nmore\n');
  });

  test('of the verdict or the other reports, when one cannot be written', async () => {
    const run = await sampleRun(tempFolder(), { '8.2-amd64': cellWith('failed') });
    writeFiles(run.folder, { report: 'in the way' });
    mkdirSync(join(run.folder, 'junit.xml'));
    const { status, warnings } = (await writeReports(run)).record;
    expect(status).toBe('failed');
    expect(warnings.map((warning) => warning.split(':')[0])).toEqual([
      'cannot write junit.xml',
      'cannot write the page',
    ]);
    expect(readFileSync(join(run.folder, 'summary.md'), 'utf8')).toContain('FAILED');
  });
});

test('--resume names the flags that it does not take', async () => {
  const { code, err } = await phpmatrix(tempFolder(), 'run', '--resume', '--fail-under', '5', '--no-coverage');
  expect(code).toBe(2);
  expect(err).toMatch(/takes no --no-coverage or --fail-under\n.*--jobs and --json, and --php/);
});
