import { expect, test } from 'vitest';
import { explainer } from '../../analysis/causes/explanation.js';
import { outcomesOf } from '../../analysis/causes/findings.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import type { Attempt } from '../../runtime/attempts.js';
import { cellRecord } from '../../testing/cells.js';
import { painter } from '../text.js';
import { shellCommand } from '../words/command-line.js';
import { formatRepro } from './repro.js';

type Tries = Record<string, Omit<Attempt, 'test'>[]>;

function report(name: string, byCell: Tries) {
  const cells = Object.keys(byCell).map((id) => cellRecord(id));
  const tries = new Map(Object.entries(byCell).map(([id, all]) => [id, all.map((one) => ({ ...one, test: name }))]));
  const tests = [{ test: name, ...outcomesOf(tries), ...explainer(cells)(tries) }];
  const record = { cells, warnings: [], invocation: { ext: ['bcmath'] } } as unknown as RunRecord;
  return formatRepro(
    { status: 'failed', tests, errors: [], notFound: [], folder: '/p/out' },
    record,
    painter(false),
    '/p',
  );
}

const passed = { status: 'passed' } as const;
const failed = (diff: string) => ({ status: 'failed', diff: Buffer.from(diff) }) as const;

test('leads with the cause and the grid, and shows each distinct diff once', () => {
  const text = report('a.phpt', {
    '7.4-amd64': [passed],
    '7.4-i386': [failed('001+ a')],
    '8.2-amd64': [passed],
    '8.2-i386': [failed('001+ a')],
    '8.2-armhf': [failed('001+ \x1b[2J')],
  });
  expect(text).toContain(`a.phpt fails only where integers have 4 bytes

        amd64   i386   armhf
  7.4   pass    FAIL   -
  8.2   pass    FAIL   FAIL

  failed in 7.4-i386, 8.2-i386
  | 001+ a

  failed in 8.2-armhf
  | 001+ \\x1b[2J

  Note    Every failing cell is emulated`);
});

test('a flaky test shows how often it failed', () => {
  expect(report('a.phpt', { '8.2-amd64': [passed, failed(''), passed] })).toMatch(/^a\.phpt is flaky.*FAIL 1 of 3/s);
});

test('a missing extension gets the flag that builds it, and not the advice to ignore the guard', () => {
  const text = report('a.phpt', {
    '8.2-amd64': [
      { status: 'skipped', reason: 'Required extensions missing: gmp, redis', ending: { kind: 'lacks-extension' } },
    ],
  });
  expect([text.includes('--ext bcmath,gmp, for 1 test'), text.includes('--ignore-skipif')]).toEqual([true, false]);
});

test('the shell command can be pasted, from any folder', () => {
  const invocation = { cwd: '/p/sub', file: 'my matrix.yml', php: ['>=8.1', './src'], arch: ['i386'], ext: [] };
  expect(shellCommand('8.2-i386', invocation, '/p')).toBe(
    "phpmatrix shell 8.2-i386 -f 'sub/my matrix.yml' --php '>=8.1,/p/sub/src' --ext ''",
  );
});
