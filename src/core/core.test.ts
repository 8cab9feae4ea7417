import { describe, expect, test } from 'vitest';
import { fc } from '../testing/seeded.js';
import { Slots } from './async/slots.js';
import { PhpMatrixError } from './error.js';
import { readSettings } from './settings.js';
import { runProgram } from './subprocess.js';
import { decodeText } from './text/decode.js';
import { LineSplitter } from './text/lines.js';
import { bytes, duration } from './text/quantity.js';

test('lines come out the same wherever the bytes are cut', () => {
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: 'grapheme', minLength: 1 })),
      fc.integer({ min: 1, max: 7 }),
      (lines, size) => {
        const data = Buffer.from(lines.join('\n'));
        const splitter = new LineSplitter();
        const read = [];
        for (let at = 0; at < data.length; at += size) read.push(...splitter.push(data.subarray(at, at + size)));
        expect([...read, ...splitter.end()]).toEqual(lines);
      },
    ),
  );
});

test.each([
  ['UTF-8 with a mark', Buffer.from('\uFEFFa: é\r\n')],
  ['UTF-16LE', Buffer.from('\uFEFFa: é\r\n', 'utf16le')],
  ['UTF-16BE', Buffer.from('\uFEFFa: é\n', 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from('a: é\r', 'utf16le')],
])('decodes %s', (_, content) => {
  expect(decodeText(content)).toBe('a: é\n');
});

test('errors never show credentials', () => {
  const error = new PhpMatrixError(
    'source',
    'cannot fetch https://me:p@ss@example.test/x.git',
    'see http://token@example.test',
  );
  expect([error.message, error.hint]).toEqual([
    'cannot fetch https://***@example.test/x.git',
    'see http://***@example.test',
  ]);
});

test('quantities', () => {
  expect([0, 999, 12_000, 8_000_000, 1.25e9].map(bytes)).toEqual(['0 B', '999 B', '12 kB', '8.0 MB', '1.3 GB']);
  expect([400, 59_400, 59_600, 125_000, 3_720_000].map(duration)).toEqual(['0s', '59s', '1m00s', '2m05s', '1h02m']);
});

test('a mistyped setting is refused', () => {
  expect(() => readSettings({ PHPMATRIX_BASE: 'pul' })).toThrow('PHPMATRIX_BASE is "pul"');
  expect(() => readSettings({ PHPMATRIX_NAMESPACE: 'a/b' })).toThrow('PHPMATRIX_NAMESPACE');
});

test('slots are never overdrawn, and a wide job is not starved', async () => {
  const slots = new Slots(2);
  const order: string[] = [];
  let used = 0;
  const job = (name: string, wanted: number) =>
    slots.use(wanted, new AbortController().signal, async (given) => {
      used += given;
      order.push(`${name}:${used}`);
      await new Promise((resolve) => setImmediate(resolve));
      used -= given;
    });
  await Promise.all([job('a', 1), job('wide', 8), job('b', 1), job('c', 1)]);
  expect(order).toEqual(['a:1', 'wide:2', 'b:1', 'c:2']);
});

describe('programs', () => {
  test('a failure carries the end of stderr', async () => {
    await expect(runProgram(['sh', '-c', 'echo why >&2; exit 4'])).rejects.toThrow('sh failed (exit code 4)\n  why');
  });

  test('a missing one is named', async () => {
    await expect(runProgram(['no-such-program'])).rejects.toThrow('no-such-program is not installed');
  });
});
