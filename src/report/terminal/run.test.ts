import { expect, test } from 'vitest';
import { RunWriter } from '../../store/run-writer.js';
import { cellRecord } from '../../testing/cells.js';
import { tempFolder } from '../../testing/folders.js';
import { writeRun } from '../../testing/runs.js';
import { painter } from '../text.js';
import { formatRun } from './run.js';

const passed = { test: 'a.phpt', status: 'passed' } as const;
const failed = { test: 'a.phpt', status: 'failed' } as const;
const skipped = { test: 'a.phpt', status: 'skipped' } as const;

async function report(
  results: Parameters<typeof writeRun>[1],
  diff = '',
  changes: Parameters<typeof writeRun>[2] = {},
) {
  const root = tempFolder();
  const writer = await RunWriter.create(root, `${root}/out`, () => {});
  for (const cell of Object.keys(results)) await writer.saveArtefact(cell, 'a.phpt', 'diff', Buffer.from(diff));
  return formatRun(await writeRun(writer, results, changes), painter(false), root);
}

test('leads with the verdict and the grid, and shows a shared diff once', async () => {
  expect(
    await report({ '7.4-amd64': [passed], '7.4-i386': [failed], '8.2-i386': [failed] }, '001+ float\n001- int\n'),
  ).toBe(
    `FAILED: 1 test failed in 2 of 3 cells

        amd64   i386
  7.4   pass    FAIL
  8.2   -       FAIL

  7.4-amd64   1 passed
  7.4-i386    1 failed
  8.2-i386    1 failed

FAILED a.phpt in 7.4-i386, 8.2-i386
  | 001+ float
  | 001- int

  Run       out (1m05s)
`,
  );
});

test('says first when nothing was tested', async () => {
  expect(await report({ '8.2-amd64': [skipped] })).toMatch(/^NOTHING WAS TESTED: every test was skipped\n/);
  expect(await report({ '8.2-amd64': [passed], '8.2-i386': [skipped] })).toMatch(
    /^PASSED in 1 cell\nEvery test was skipped in 8.2-i386\n/,
  );
});

test('an error shows its cause and its log', async () => {
  const error = { code: 'build', message: 'make failed\n  a.c:1: error', log: 'build.log' as const };
  const text = await report({ '8.2-amd64': [failed], '8.2-i386': [] }, '', { '8.2-i386': { status: 'error', error } });
  expect(text).toMatch(/^INCOMPLETE: 1 of 2 cells did not finish, and 1 test failed/);
  expect(text).toContain('ERROR 8.2-i386\n  make failed\n    a.c:1: error\n  Whole log: out/cells/8.2-i386/build.log');
});

test("a test's output stays text, and a long diff is cut", async () => {
  const text = await report({ '8.2-amd64': [failed] }, `\x1b[31m\r\x9b\n::error::x\n${'line\n'.repeat(100)}`);
  expect(text).toContain('  | \\x1b[31m\\x0d\\x9b\n  | ::error::x\n');
  expect(text).toContain('… 72 more lines');
});

test('a reason that begins the message is shown once', async () => {
  const text = await report({ '8.2-amd64': [{ ...failed, reason: 'They differ.' }] }, 'They differ.\n-1\n+2\n');
  expect(text.match(/They differ/g)).toHaveLength(1);
});

test('a test that passes with a warning is named, with its cells and its message', async () => {
  const warned = { test: 'a.phpt', status: 'warned', reason: 'deprecation: loses precision' } as const;
  expect(await report({ '8.2-amd64': [passed], '8.2-i386': [warned] })).toMatch(
    /Passed with a warning\n +a.phpt +8.2-i386 +deprecation: loses precision/,
  );
});

test('a test that passed in another cell only on a retry is flaky, and gets no cause', async () => {
  const facts = Object.fromEntries(['8.2-amd64', '8.2-i386'].map((id) => [id, { facts: cellRecord(id).facts }]));
  const retried = { test: 'a.phpt', status: 'warned', ending: { kind: 'passed-on-retry' } } as const;
  const text = await report({ '8.2-amd64': [retried], '8.2-i386': [failed] }, '', facts);
  expect(text).toContain('flaky');
  expect(text).not.toContain('integers have');
});
