import { describe, expect, test } from 'vitest';
import { withEnding } from '../../results/older-results.js';
import type { TestStatus } from '../../results/test-status.js';
import { cellRecord, traits } from '../../testing/cells.js';
import { fc } from '../../testing/seeded.js';
import { separate } from './cause.js';
import { explainer } from './explanation.js';
import { guardFor } from './guard.js';
import { describeCause, holds } from './traits.js';

test.each([
  ['8.2-i386', '8.2-amd64', 'integers have 4 bytes', 'PHP_INT_SIZE != 8) die("skip 64-bit only")'],
  ['8.2-amd64 8.2-s390x', '8.2-i386', 'integers have 8 bytes', 'PHP_INT_SIZE != 4) die("skip 32-bit only")'],
  ['8.2-s390x', '8.2-amd64 8.2-i386', 'the byte order is big-endian', 'pack("S", 1) !== pack("v", 1)'],
  ['8.2-amd64 8.10-amd64', '7.4-amd64 8.1-amd64', 'PHP is 8.2 or later', 'PHP_VERSION_ID >= 80200'],
  ['8.2.9-amd64', '8.2.10-amd64 master-amd64', 'PHP is older than 8.2.10', 'PHP_VERSION_ID < 80210'],
  [
    '8.2-amd64',
    '8.1-amd64 8.3-amd64',
    'PHP is 8.2 or later and PHP is older than 8.3',
    '>= 80200 && PHP_VERSION_ID < 80300',
  ],
  ['8.2-amd64-zts 8.2-amd64-debug-zts', '8.2-amd64 8.2-amd64-debug', 'PHP is thread-safe (zts)', '(PHP_ZTS)'],
  ['8.2-amd64', '8.2-amd64-debug', 'PHP is not a debug build', '(!PHP_DEBUG)'],
  ['8.2-amd64-musl', '8.2-amd64', 'the C library is musl', '"musl") !== false'],
  ['8.2-amd64-jit', '8.2-amd64 8.2-amd64-opcache', 'the mode is jit', '["jit"]["on"]'],
  ['8.2-amd64-jit 8.2-amd64-opcache', '8.2-amd64', 'opcache is on', 'opcache.enable_cli'],
  ['8.2-amd64-tight', '8.2-amd64', 'the mode is tight', undefined],
  [
    '8.2-i386-zts',
    '8.2-i386 8.2-amd64 8.2-amd64-zts',
    'integers have 4 bytes and PHP is thread-safe (zts)',
    '!= 8 && PHP_ZTS',
  ],
  ['8.2-i386 8.2-s390x', '8.2-amd64', 'integers have 4 bytes, or the byte order is big-endian', '!= 8 || pack'],
  ['8.2-i386', '8.2-amd64 8.2-armhf', 'the architecture is i386', '"i686"'],
  ['8.2-i386-sse', '8.2-i386', 'the build is sse', undefined],
  ['local-amd64', 'master-amd64', 'the source is local', undefined],
])('failing in %s and not in %s: %s', (failing, passing, words, expression) => {
  const { cause } = separate(traits(failing), traits(passing));
  expect(cause && describeCause(cause)).toBe(words);
  expect(cause && guardFor(cause, traits(`${failing} ${passing}`))).toEqual(
    expression && expect.stringContaining(expression),
  );
});

test.each([
  ['8.2-i386', '7.4-amd64', ['intSize', 'version'], '8.2-amd64'],
  ['8.2-amd64-debug-zts', '8.2-amd64', ['zts', 'debug'], '8.2-amd64-zts'],
  ['8.2-i386-jit', '8.2-amd64', ['intSize', 'mode'], '8.2-amd64-jit'],
  ['8.2-s390x', '8.2-i386', ['intSize', 'endian'], '8.2-amd64'],
])('%s against %s could be %j, and %s decides', (failing, passing, facts, id) => {
  const { cause, candidates = [], decidingCell } = separate(traits(failing), traits(passing));
  expect([cause, candidates.map(({ fact }) => fact), decidingCell?.id]).toEqual([undefined, facts, id]);
});

test('whatever is named fits every cell, and a deciding cell is a new one on which the causes disagree', () => {
  const ids = ['7.4', '8.2', '8.3'].flatMap((php) =>
    ['amd64', 'i386', 's390x'].flatMap((arch) =>
      ['', '-zts', '-debug-zts', '-opcache'].map((rest) => `${php}-${arch}${rest}`),
    ),
  );
  fc.assert(
    fc.property(fc.shuffledSubarray(ids, { minLength: 2, maxLength: 7 }), fc.nat(), (chosen, cut) => {
      const cells = traits(chosen.join(' '));
      const failing = cells.slice(0, 1 + (cut % (cells.length - 1)));
      const { cause, candidates = [], decidingCell } = separate(failing, cells.slice(failing.length));
      for (const one of cause ? [cause] : candidates) expect(cells.filter((cell) => holds(one, cell))).toEqual(failing);
      if (!decidingCell) return;
      const [extra] = traits(decidingCell.id);
      expect(chosen).not.toContain(decidingCell.id);
      expect(new Set(candidates.map((one) => holds(one, extra))).size).toBe(2);
    }),
  );
});

describe('verdicts', () => {
  const explain = (statuses: Record<string, TestStatus[]>, reason?: string) =>
    explainer(Object.keys(statuses).map((id) => cellRecord(id)))(
      new Map(
        Object.entries(statuses).map(([id, all]) => [
          id,
          all.map((status) => withEnding({ test: 't', status, reason })),
        ]),
      ),
    );

  test('no cause is claimed without a cell that passes', () => {
    for (const other of ['failed', 'borked', 'skipped', 'xfailed', 'missing'] as const) {
      expect(explain({ '8.2-i386': ['failed'], '8.2-amd64': [other] })).toEqual({
        verdict: 'everywhere',
        onlyEmulated: expect.any(Boolean),
      });
    }
  });

  test('a cell with both results, or a pass on retry, makes it flaky', () => {
    expect(explain({ '8.2-i386': ['failed', 'failed'], '8.2-amd64': ['passed', 'failed'] })).toEqual({
      verdict: 'flaky',
      onlyEmulated: false,
    });
    expect(explain({ '8.2-i386': ['failed'], '8.2-amd64': ['warned'] }, 'Test passed on retry attempt').verdict).toBe(
      'flaky',
    );
  });

  test('cells that skip are left out of the cause', () => {
    expect(explain({ '8.2-i386': ['failed'], '8.2-armhf': ['skipped'], '8.2-amd64': ['passed'] })).toEqual({
      verdict: 'platform',
      cause: { fact: 'intSize', value: 4 },
      onlyEmulated: true,
    });
  });
});

test('a C library that could not be told is no cause', () => {
  const failing = traits('7.4-amd64').map((cell) => ({ ...cell, libc: 'unknown' }));
  expect(separate(failing, traits('8.2-amd64'))).toEqual({ cause: { fact: 'version', value: '<8.2' } });
});
