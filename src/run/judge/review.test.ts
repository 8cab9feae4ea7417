import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readKnownFailures } from '../../matrix/definition/known-failures.js';
import { readFailing } from '../../store/read/run-reader.js';
import { tempFolder } from '../../testing/folders.js';
import { cellWith } from '../../testing/sample-night.js';
import { sampleRun } from '../../testing/sample-run.js';
import { readEvidence } from './evidence.js';
import { reviewFor, staleEntries } from './review.js';

const read = (text: string | Buffer) => readKnownFailures(join(tempFolder({ 'k.yml': text }), 'k.yml'), 'k.yml');

test('a known failure is excused in its cells only, and a lost test never is', async () => {
  const known = await read('- { test: [ext/date, "Zend/**/gh*"], cell: "*-I386*", kind: leak, reason: "#12 " }');
  const statusIn = async (cell: string, test: string, status = 'failed') =>
    reviewFor(cell, known)({ test, status }).status;
  expect(
    await Promise.all([
      statusIn('8.2-i386-debug', 'ext/date/tests/a.phpt'),
      statusIn('8.2-i386', 'Zend/tests/gh1.phpt', 'leaked'),
      statusIn('8.2-amd64', 'ext/date/tests/a.phpt'),
      statusIn('8.2-i386', 'ext/dates/a.phpt'),
      statusIn('8.2-i386', 'ext/date/tests/a.phpt', 'missing'),
    ]),
  ).toEqual(['xfailed', 'xleaked', 'failed', 'failed', 'missing']);
});

test('a baseline excuses the failure that it had, but not a crash in its place', async () => {
  const run = await sampleRun(tempFolder(), { '8.2-amd64': cellWith('failed') });
  const review = reviewFor('8.2-amd64', [], await readFailing({ run, cell: run.record.cells[0] }), true);
  const failure = { test: 'a.phpt', status: 'failed' } as const;
  expect([review(failure), review({ ...failure, ending: { kind: 'crashed', signal: 'SIGSEGV' } })]).toMatchObject([
    { status: 'xfailed', excused: { by: 'baseline' }, since: run.record.startedAt },
    failure,
  ]);
});

test('an entry is stale when its tests pass or are gone, and not when they were skipped or did not run', async () => {
  const run = await sampleRun(tempFolder(), {
    '8.2-amd64': cellWith('passed passed skipped'),
    '8.2-i386': cellWith('passed failed skipped'),
    '8.2-s390x': cellWith('missing', { status: 'error' }),
  });
  const known = [...'abcd'].map((name) => ({ test: [`${name}.phpt`], cell: ['*-amd64', '*-i386'], reason: 'why' }));
  const warnings: string[] = [];
  const all = [...known, { test: ['a.phpt'], reason: 'anywhere' }];
  const { listed } = await readEvidence(run, { known: all }, new Map(), false);
  staleEntries(run.record, all, listed, (one) => warnings.push(one));
  expect(warnings).toEqual([
    'the known failure a.phpt no longer fails in 8.2-amd64, 8.2-i386',
    'the known failure d.phpt matches no test',
  ]);
});

test('the file may be empty or come from Windows', async () => {
  expect([await read(''), await read('# none yet\n')]).toEqual([[], []]);
  const windows = Buffer.from('\ufeff- test: a.phpt\r\n  reason: é\r\n', 'utf16le');
  expect(await read(windows)).toEqual([{ test: ['a.phpt'], reason: 'é' }]);
});

test.each([
  ['- test: a.phpt', /k\.yml:1:3.*reason.*Say why/s],
  ['- test: a.phpt\n  cells: x\n  reason: b', /k\.yml:2:3.*"cell"/s],
  ['- test: a.phpt\n  cell: *-i386\n  reason: b', /k\.yml:2:9.*quot/is],
  ['ext/date/tests/a.phpt', /k\.yml:1:1/],
])('%j is an error with its place', async (text, words) => {
  await expect(read(text)).rejects.toThrow(words);
});

test.each([
  ['WideTest::testFits', 'xfailed'],
  ['App\\WideTest', 'xfailed'],
  ['tests/WideTest.php', 'xfailed'],
  ['WideTest::testOther', 'failed'],
  ['tests/Other.php', 'failed'],
])('a known failure names a case as a run does: %s', (name, status) => {
  const failure = { test: 'phpunit/App/WideTest::testFits', status: 'failed', file: 'tests/WideTest.php' };
  expect(reviewFor('8.2-i386', [{ test: [name], reason: 'x' }])(failure).status).toBe(status);
});
