import { expect, test } from 'vitest';
import type { TestResult } from '../../results/schemas/test-result.js';
import type { TestStatus } from '../../results/test-status.js';
import { throughFileCache } from './file-cache.js';

type Round = Record<string, TestStatus>;

async function outcome(names: string[], rounds: { prime: Round; use: Round }) {
  const results: TestResult[] = [];
  const asked: string[][] = [];
  const observer = { log: () => {}, artefact: async () => {}, result: (result: TestResult) => results.push(result) };
  const error = await throughFileCache(
    new Map(names.map((name) => [name, name])),
    observer,
    async (tests, pass, each) => {
      asked.push([...tests.keys()]);
      for (const [name, status] of Object.entries(rounds[pass])) each.result({ test: name, status });
    },
  ).catch((thrown: Error) => thrown.message);
  return { asked, error, lines: results.map((result) => Object.values(result).join(' ')) };
}

test('each test gets one result, and only a pass runs again', async () => {
  const prime: Round = {
    'a.phpt': 'passed',
    'b.phpt': 'failed',
    'c.phpt': 'passed',
    'd.phpt#1.phpt': 'passed',
    'd.phpt#2.phpt': 'failed',
  };
  const use: Round = { 'a.phpt': 'passed', 'c.phpt': 'failed', 'd.phpt#1.phpt': 'passed', 'd.phpt#2.phpt': 'passed' };
  expect(await outcome(['a.phpt', 'b.phpt', 'c.phpt', 'd.phpt', 'ext/opcache/tests/e.phpt'], { prime, use })).toEqual({
    asked: [
      ['a.phpt', 'b.phpt', 'c.phpt', 'd.phpt'],
      ['a.phpt', 'c.phpt', 'd.phpt'],
    ],
    lines: [
      "ext/opcache/tests/e.phpt skipped opcache's own tests do not run with the file cache",
      'b.phpt failed',
      'd.phpt#2.phpt failed',
      'a.phpt passed',
      'c.phpt failed passed until it ran from the file cache',
      'd.phpt#1.phpt passed',
    ],
  });
});

test('a pass that never ran from the cache is missing', async () => {
  expect(await outcome(['a.phpt'], { prime: { 'a.phpt': 'passed' }, use: {} })).toMatchObject({
    lines: ['a.phpt missing'],
    error: 'run-tests.php did not run a.phpt from the file cache',
  });
});
