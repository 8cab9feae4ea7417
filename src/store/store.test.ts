import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runStatusOf } from '../results/verdict.js';
import { tempFolder, writeFiles } from '../testing/folders.js';
import { writeRun } from '../testing/runs.js';
import { readResults, readResultsByTest, readRun } from './read/run-reader.js';
import { RunWriter } from './run-writer.js';

const RESULTS = [{ test: 'a.phpt', status: 'passed' as const }];
const create = (root: string, out?: string) => RunWriter.create(root, out, () => {});

test('a run opens by folder, by id, or as the latest', async () => {
  const root = tempFolder();
  const first = await writeRun(await create(root), { '8.2-amd64': RESULTS });
  await new Promise((resolve) => setTimeout(resolve, 2));
  const second = await writeRun(await create(root), { '8.2-i386': [] });
  expect(await Promise.all([first.folder, first.record.id, undefined].map((name) => readRun(name, root)))).toEqual([
    first,
    first,
    second,
  ]);
  expect(await readResults(first, '8.2-amd64')).toEqual(RESULTS);
  expect(readFileSync(join(root, '.phpmatrix/.gitignore'), 'utf8')).toBe('*\n');
});

test("reusing --out keeps the earlier run, and never replaces the user's files", async () => {
  const root = tempFolder({ 'out/notes.txt': 'mine', 'other/coverage/index.html': 'mine' });
  const earlier = await writeRun(await create(root, join(root, 'out')), { '8.2-amd64': RESULTS });
  await create(root, join(root, 'out'));
  expect(await readResults(await readRun(earlier.record.id, root), '8.2-amd64')).toEqual(RESULTS);
  expect(readFileSync(join(root, 'out/notes.txt'), 'utf8')).toBe('mine');
  await expect(create(root, join(root, 'other'))).rejects.toThrow('already has coverage, but is not a run');
  await expect(create(root, join(root, 'out/notes.txt'))).rejects.toThrow('cannot write a run to');
});

test('a half-written last line is dropped only from a run that never finished', async () => {
  const run = await writeRun(await create(tempFolder()), { '8.2-amd64': RESULTS });
  appendFileSync(join(run.folder, 'cells/8.2-amd64/results.jsonl'), '{"test":"b');
  await expect(readResults(run, '8.2-amd64')).rejects.toThrow('results.jsonl:2');
  expect(await readResults({ ...run, record: { ...run.record, finishedAt: undefined } }, '8.2-amd64')).toEqual(RESULTS);
});

test('a run of a newer format asks for an upgrade', async () => {
  await expect(readRun(tempFolder({ 'run.json': '{"format":2}' }))).rejects.toMatchObject({
    hint: 'Upgrade phpmatrix.',
  });
});

test("a test's name cannot lead out of the run folder", async () => {
  const writer = await create(tempFolder());
  expect(() => writer.saveArtefact('8.2-amd64', '../../../x', 'diff', Buffer.alloc(0))).toThrow('points outside');
});

test('incomplete outranks failed, and no cells is not a pass', () => {
  const statusOf = (...statuses: ('passed' | 'failed' | 'error' | 'cancelled' | 'running')[]) =>
    runStatusOf(statuses.map((status) => ({ status })));
  expect([statusOf('passed'), statusOf('passed', 'failed')]).toEqual(['passed', 'failed']);
  expect(
    new Set([statusOf(), statusOf('failed', 'error'), statusOf('cancelled'), statusOf('passed', 'running')]),
  ).toEqual(new Set(['incomplete']));
});

test.each([
  ['{"test":"a.phpt","status":"SKIPPED"}\n', 'results.jsonl:1  the line is not an entry for a test'],
  ['{"test":"a.phpt","status":"skipped","reason":null}\n', 'results.jsonl:1  the line is not an entry for a test'],
  ['', 'it has 0 results, and run.json counts 1'],
])('results of %j are refused, not audited', async (content, message) => {
  const root = tempFolder();
  const run = await writeRun(await RunWriter.create(root, undefined, () => {}), {
    '8.2-i386': [{ test: 'a.phpt', status: 'skipped' }],
  });
  writeFiles(run.folder, { 'cells/8.2-i386/results.jsonl': content });
  await expect(readResultsByTest(run)).rejects.toThrow(message);
});
