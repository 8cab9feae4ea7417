import { expect, test } from 'vitest';
import { instrumentFlags, runnerFlags } from './runner-flags.js';

test('only the switches that the runner has a case for are given', () => {
  const old = "case 'j': case '--offline': case '--set-timeout': // --no-color is planned";
  expect(runnerFlags(old, 4, 30)).toEqual(['--offline', '-j4', '--set-timeout', '90']);
  expect(runnerFlags(`${old}\ncase '--no-color': case "--no-progress":`, 1, 30)).toEqual(
    expect.arrayContaining(['--no-color', '--no-progress', '-j1']),
  );
});

test('a mode whose switch the runner lacks is an error, never a plain run', () => {
  const plain = { emulated: false, valgrind: false, asan: false, repeat: false, fileCache: false };
  expect(instrumentFlags("case '--asan': case '--repeat':", { ...plain, asan: true, repeat: true })).toEqual([
    '--asan',
    '--repeat',
    '2',
  ]);
  expect(() => instrumentFlags("case '--asan':", { ...plain, fileCache: true })).toThrow('has no --file-cache-prime');
});
