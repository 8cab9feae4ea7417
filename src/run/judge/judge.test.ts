import { expect, test } from 'vitest';
import { RUN_RECORD } from '../../results/schemas/run-record.js';
import { zeroCounts } from '../../results/test-status.js';
import { endingOfRun, exitCodeOf } from '../../results/verdict.js';
import { cellRecord } from '../../testing/cells.js';
import { judgeRun } from './judge.js';

const HALF = { lines: { hit: 1, found: 2 }, functions: { hit: 0, found: 0 }, branches: { hit: 0, found: 0 } };
const SKIP = { test: 'a.phpt', status: 'skipped', reason: '64-bit only.' } as const;
const SHARD = { parts: [1], of: 2, plan: '', lists: {} };

/** `cells` has a status for each, or `skips` for one that passed by skipping its test. */
function judge(cells: string[], { about = {}, demands = {}, evidence = {} } = {}) {
  const records = cells.map((word, at) => ({
    ...cellRecord(`8.${at}-amd64`),
    status: word === 'skips' ? 'passed' : word,
    counts: { ...zeroCounts(), [word === 'skips' ? 'skipped' : 'passed']: 1 },
  }));
  const record = {
    format: 1,
    id: 'a',
    status: 'incomplete',
    startedAt: '',
    tests: [],
    leftOut: [],
    warnings: [],
    cells: records,
    coverage: { '8.0': HALF },
    ...about,
  };
  return judgeRun(record, demands, {
    finishedAt: 'now',
    interrupted: false,
    patch: {},
    listed: new Map(),
    skips: [SKIP],
    ...evidence,
  });
}

test.each([
  ['passed', ['passed', 'skips'], {}, 0],
  ['failed', ['passed', 'failed'], {}, 1],
  ['incomplete', ['failed', 'error'], {}, 3],
  ['incomplete', [], {}, 3],
  ['nothing-ran', ['skips', 'skips'], {}, 3],
  ['passed', ['skips'], { about: { allowSkipped: true } }, 0],
  ['passed', ['skips'], { about: { shard: SHARD } }, 0],
  ['passed', [], { about: { shard: SHARD } }, 0],
  ['interrupted', ['passed', 'cancelled'], { evidence: { interrupted: true } }, 130],
  ['failed', ['failed'], { evidence: { interrupted: true } }, 1],
  ['interrupted', ['passed'], { evidence: { interrupted: true }, demands: { failUnder: 99 } }, 130],
  ['passed', ['passed'], { demands: { failUnder: 50 } }, 0],
  ['failed', ['passed'], { demands: { failUnder: 51 } }, 1],
  ['failed', ['passed'], { demands: { failUnder: 1, diff: 'HEAD' } }, 1],
])('a run is %s with the cells %j and %j', (ending, cells, rest, code) => {
  const { record } = judge(cells, rest);
  expect({ ending: endingOfRun(record), code: exitCodeOf(record) }).toEqual({ ending, code });
  expect(RUN_RECORD.safeParse(record).error).toBeUndefined();
});

test('where nothing ran, the record has the reasons', () => {
  expect(judge(['skips']).record.nothingRan).toEqual({ tests: 1, reasons: [{ reason: '64-bit only', tests: 1 }] });
});

test('a known failure that passed is stored as stale, and warned of', () => {
  const known = [{ test: ['a.phpt'], reason: 'why' }];
  const listed = new Map([['8.0-amd64', [{ test: 'a.phpt', status: 'passed' }]]]);
  const warnings = ['the known failure a.phpt no longer fails in 8.0-amd64'];
  expect(judge(['passed'], { demands: { known }, evidence: { listed } })).toMatchObject({
    record: { status: 'passed', staleKnownFailures: known, warnings },
    warnings,
  });
});
