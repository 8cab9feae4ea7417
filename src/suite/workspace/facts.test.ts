import { expect, test } from 'vitest';
import { loadMatrix } from '../../matrix/definition/load.js';
import { planCells } from '../../runtime/plan-cells.js';
import { tempFolder } from '../../testing/folders.js';
import { parseFacts, verifyFacts } from './facts.js';

const said = {
  version: '8.2.32',
  intSize: 8,
  endian: 'big',
  zts: 1,
  debug: 0,
  libc: 'glibc',
  emulated: 1,
  extensions: 'gmp,opcache',
  opcache: 1,
  jit: 1,
};
const facts = parseFacts(
  `Warning: noise${Object.entries(said)
    .map(([name, value]) => `\n${name}\t${value}\n`)
    .join('')}`,
);

test.each([
  [{ intSize: 4 }, 'its integers have 4 bytes, but those of s390x have 8'],
  [{ endian: 'little' as const }, 'it is little-endian, but s390x is big-endian'],
  [{ zts: false }, 'it is not a zts build'],
  [{ extensions: ['opcache'] }, 'it did not load gmp'],
  [{ jit: false }, 'jit is not on'],
])('a binary with %j is refused', async (change, message) => {
  const [cell] = await planCells(
    await loadMatrix({ cwd: tempFolder(), php: ['8.2'], arch: ['s390x'], build: ['zts'], mode: ['jit'], ext: ['gmp'] }),
  );
  expect(() => verifyFacts(facts, cell)).not.toThrow();
  expect(() => verifyFacts({ ...facts, ...change }, cell)).toThrow(message);
});

test('half an answer is no answer', () => {
  expect(() => parseFacts('version\t8.2.32\nFatal error')).toThrow('cannot run a simple script');
});

const GCC = 'GNU C17 12.2.0 -g -O2 -O0 -fsanitize=address,undefined';
const CLANG = 'Debian clang version 14.0.6 /usr/bin/clang -g -O2';

test.each([
  [{ build: ['asan-ubsan'] }, { producer: GCC }, { producer: CLANG }, 'not an asan build; it is not a ubsan build'],
  [
    { build: ['clang-release'] },
    { producer: CLANG },
    { producer: GCC },
    'not a clang build; it is not a release build',
  ],
  [{ build: ['release'] }, { producer: CLANG }, {}, 'not a release build'],
  [{ build: ['musl'] }, { libc: 'musl' }, {}, 'not a musl build'],
  [{ build: ['werror'] }, { werror: 1 }, {}, 'not a werror build'],
  [{ mode: ['jit-function'] }, { jitKind: 'function' }, { jitKind: 'tracing' }, 'its JIT is not the function one'],
  [{ mode: ['file-cache'] }, { fileCache: 1 }, {}, 'fileCache is not on'],
  [{ mode: ['valgrind'] }, { valgrind: 1 }, {}, 'valgrind is not on'],
  [{ mode: ['repeat'] }, { 'Finished execution, repeating...': '' }, {}, 'repeat is not on'],
  [{ ext: ['fpm'] }, { sapis: 'cli,fpm' }, {}, 'it has no fpm'],
])('%j must show in the binary', async (selectors, right, wrong, message) => {
  const [cell] = await planCells(await loadMatrix({ cwd: tempFolder(), php: ['8.2'], arch: ['s390x'], ...selectors }));
  const verify = (more: object) => () => {
    const lines = Object.entries({ ...said, sapis: 'cli', ...more }).map((pair) => pair.join('\t'));
    verifyFacts(parseFacts(lines.join('\n')), cell);
  };
  expect(verify(right)).not.toThrow();
  expect(verify(wrong)).toThrow(message);
});
