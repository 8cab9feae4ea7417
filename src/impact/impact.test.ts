import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plainFiles } from '../engine/archive.js';
import { roundsOf } from '../run/execute/rounds.js';
import { readTally } from '../suite/workspace/tally.js';
import { tempFolder } from '../testing/folders.js';
import { fc } from '../testing/seeded.js';
import { classifyChanges } from './changes.js';
import { fileIds } from './files.js';
import { keepTestMap, nearestTestMap } from './kept-maps.js';
import { changesBetween, outlineOf, spansInOlder } from './outline.js';
import { inOrder, reachOf } from './reach.js';
import { hasBit, joinTestMaps, readTestMap, testsEntering, writeTestMap } from './test-map.js';

const CODE = `static int table[] = {1, 2};
/* one */
int one(void)
{
#define LIMIT \\
  5
  return puts("/* 1 */");
}
int two(void) {
  return 2;
}
static zend_always_inline int three(void)
{
  return 3;
}
`;
const spansOf = (text: string) => {
  const lines = text.split(/\r?\n/);
  return ['one', 'two', 'three', 'four'].flatMap((name) => {
    const at = lines.findIndex((line) => line.includes(`int ${name}(`));
    return at < 0 ? [] : { name, line: at + 1, end: lines.findIndex((line, n) => n >= at && line.endsWith('}')) + 1 };
  });
};

test.each([
  ['a body', 'return 2', 'return 4', ['two'], false],
  ['a string that looks like a comment', '/* 1 */', '/* 2 */', ['one'], false],
  ['a comment', '/* one */', '/* the\n first */', [], false],
  ['line ends', /\n/g, '\r\n', [], false],
  ['a new function', 'int two(', 'int four(void) { return 4; }\nint two(', [], false],
  ['a table', '{1, 2}', '{1, 3}', [], true],
  ['a macro inside a function', '  5', '  6', ['one'], true],
  ['a function that is inlined', 'return 3', 'return 4', [], true],
])('a change to %s is placed rightly, with or without the older spans', (_, from, to, functions, outside) => {
  const text = CODE.replace(from, to);
  for (const spans of [spansOf(CODE), spansInOlder(CODE, text, spansOf(text))])
    expect(changesBetween(outlineOf(CODE, spans), outlineOf(text, spansOf(text)))).toEqual({ functions, outside });
});

test('where #line marks shift the lines, every change is outside the functions', () => {
  const [older, newer] = [CODE, CODE.replace('return 2', 'return 4')].map((text) => `${text}#line 1 "a.re"\n`);
  expect(changesBetween(outlineOf(older, spansOf(older)), outlineOf(newer, spansOf(newer))).outside).toBe(true);
});

const fn = (object: string, name: string) => ({ object, path: `${object}.c`, name, line: 9, end: 9 });
const mapOf = (functions, tests: Record<string, number>, failing = []) => ({
  ...{ key: 'k', cell: 'c', subject: 'php', source: '/s', madeAt: '2020', files: {}, outlines: {}, functions, failing },
  tests: new Map(Object.entries(tests).map(([name, bits]) => [name, Uint8Array.of(bits)])),
});
const MAP = mapOf([fn('ext/a/a', 'one'), fn('ext/a/a', 'two'), fn('ext/b/b', 'user')], { t1: 1, t2: 3, t3: 4, t4: 0 });

describe('a changed file reaches', () => {
  const TEXTS = {
    'ext/a/tests/x.phpt': '',
    'ext/a/tests/sub/y.phpt': '',
    'ext/b/tests/z.phpt': "include 'other.inc';",
    'ext/b/tests/w.phpt': '',
    'ext/b/tests/other.inc': "include '../../a/tests/data/help.inc';",
  };
  async function reached(path: string, text = '') {
    const texts = { ...TEXTS, [path]: text };
    const tree = { inputs: new Map([[path, {}]]), read: (paths) => plainFiles(paths.map((one) => [one, texts[one]])) };
    const sources = {
      'ext/a/a': ['a.c', 'a.h'],
      'ext/a/tables': ['tables.c'],
      'ext/a/unused': ['unused.c'],
      'ext/b/b': ['b.c'],
    };
    const build = {
      functions: async () => [...spansOf(text).map((span) => ({ ...fn('ext/a/a', ''), ...span })), MAP.functions[2]],
      objects: async () => new Map(Object.entries(sources)),
      usersOfData: async () => new Map([['ext/a/tables', ['ext/b/b']]]),
    };
    const before = async (file) => (file === 'ext/a/a.c' ? outlineOf(CODE, spansOf(CODE)) : undefined);
    const changes = await classifyChanges({ tree, files: texts, changed: [path], before }, MAP, build);
    const [{ tests }] = reachOf(changes, MAP).reaches;
    return tests ? [...tests].sort() : 'all';
  }

  test.each([
    ['ext/a/a.c', CODE.replace('return 2', 'return 4'), ['t2']],
    ['ext/a/a.c', CODE.replace('{1, 2}', '{}'), ['t1', 't2']],
    ['ext/a/a.c', `// new\n${CODE}`, []],
    ['ext/a/a.h', '', ['t1', 't2']],
    ['ext/a/tables.c', '', ['t3']],
    ['ext/a/unused.c', '', 'all'],
    ['ext/a/grammar.y', '', 'all'],
    ['ext/c/c.c', '', []],
    ['ext/c/config.m4', '', 'all'],
    ['win32/time.c', '', []],
    ['run-tests.php', '', 'all'],
    ['NEWS', '', []],
    ['ext/a/tests/x.phpt', '', ['ext/a/tests/x.phpt']],
    ['ext/a/tests/data/help.inc', '', ['ext/a/tests/sub/y.phpt', 'ext/a/tests/x.phpt', 'ext/b/tests/z.phpt']],
  ])('%s, case %#', async (path, text, tests) => {
    expect(await reached(path, text)).toEqual(tests);
  });
});

test('the test that enters the rarest of the changed functions comes first', () => {
  const { scores } = reachOf([{ path: 'ext/a/a.c', kind: 'functions', functions: ['one', 'two'] }], MAP);
  expect(inOrder(['t4', 'ext/a/t5', 't1', 't2'], scores, ['ext/a/a.c'])).toEqual(['t2', 't1', 'ext/a/t5', 't4']);
  expect(testsEntering(MAP, [0])).toEqual(['t1', 't2']);
});

test('a map is read as it was written, and one that is damaged is none', async () => {
  const path = join(tempFolder(), 'map');
  await writeTestMap(path, MAP);
  const read = await readTestMap(path);
  expect({ ...read, tests: [...read.tests].map(([name, [bits]]) => [name, bits]).join() }).toEqual({
    ...MAP,
    tests: 't1,1,t2,3,t3,4,t4,0',
  });
  truncateSync(path, 40);
  expect(await readTestMap(path)).toBeUndefined();
});

test('an update keeps what still holds, by the names of the functions, and no test that now fails', () => {
  const newer = mapOf([fn('ext/b/b', 'user'), fn('ext/a/a', 'new'), fn('ext/a/a', 'one')], { t5: 2 }, ['t4']);
  const { tests } = joinTestMaps(newer, MAP, (name) => name !== 't2');
  expect(Object.fromEntries([...tests].map(([name, [bits]]) => [name, bits]))).toEqual({ t1: 4, t3: 1, t5: 2 });
});

test("another process counts for the scripts that had children, and a killed one makes its test's record unknown", async () => {
  const log = `START 1 /php/a,START 2 /php/b,RAN 9 02,RAN 1 01,END 1 children,RAN 2 04,END 2 alone,START 3 /php/c,END 3 alone,
    START 4 /php/d,RAN 4 08,END 4 children,START 5 /php/e,RAN 5 01,END 5 unsure`;
  const lines = log.split(/,\s*/).map((line) => line.replaceAll(' ', '\t'));
  const functions = ['f', 'g', 'h', 'zif_proc_terminate'].map((name) => ({ name }));
  const entered = async (isProject) =>
    [...(await readTally(lines, functions, isProject))].map(([name, bits]) => [
      name,
      [0, 1, 2].filter((at) => hasBit(bits, at)),
    ]);
  expect(await entered(false)).toEqual([
    ['a', [0, 1]],
    ['b', [2]],
  ]);
  expect(await entered(true)).toEqual([['b', [2]]]);
});

test('rounds hold every test once, in order', () => {
  fc.assert(
    fc.property(fc.nat(3000), fc.boolean(), (size, mayStop) => {
      const tests = Array.from({ length: size }, (_, at) => at);
      const rounds = roundsOf(tests, mayStop);
      expect([rounds.flat().join(), rounds.every((round) => round.length > 0)]).toEqual([tests.join(), true]);
    }),
  );
});

test("a checkout's expanded $Id$ is no change from the record of a branch", async () => {
  const idsOf = (text: string) =>
    fileIds(
      {
        inputs: new Map(),
        testFiles: ['run-tests.php'],
        revision: {},
        read: () => plainFiles([['run-tests.php', text]]),
      },
      'source',
      tempFolder(),
    );
  expect(await idsOf(`$Id: ${'a'.repeat(40)} $`)).toEqual(await idsOf('$Id$'));
  expect(await idsOf('$Id$ edited')).not.toEqual(await idsOf('$Id$'));
});

test('variants under #if, and functions that a macro makes, do not turn an edit into one outside the functions', () => {
  const text = 'MAKE(a)\n#if X\nint b()\n{\n  b1;\n}\n#else\nint b()\n{\n  b2;\n}\n#endif\nint c()\n{\n  c1;\n}\n';
  const spans = [
    { name: 'a', line: 1, end: 1 },
    { name: 'b', line: 8, end: 11 },
    { name: 'c', line: 13, end: 16 },
  ];
  const since = (older: string) =>
    changesBetween(outlineOf(older, spansInOlder(older, text, spans)), outlineOf(text, spans));
  expect(since(text.replace('c1;', 'c0;\n  c1;'))).toEqual({ functions: ['c'], outside: false });
  expect(since(text.replace('b2;', 'b0;\n  b2;'))).toEqual({ functions: ['b'], outside: false });
  expect(since(text.replace('b1;', 'b0;'))).toEqual({ functions: [], outside: true });
});

test('a fresh record of the chosen tests wins over a larger one of another tree', async () => {
  const home = tempFolder();
  const all = Array.from({ length: 300 }, (_, at) => `${at}.phpt`);
  const files = { ...Object.fromEntries(all.map((name) => [name, 'a'])), 'configure.ac': 'now' };
  const keep = (source: string, tests: string[], own: object) =>
    keepTestMap(home, {
      ...{ key: 'k', cell: 'c', subject: 'php', source, madeAt: '2026', functions: [], outlines: {}, failing: [] },
      ...{ files: own, tests: new Map(tests.map((name) => [name, new Uint8Array()])) },
    });
  await keep('night', all, { ...files, 'configure.ac': 'then' });
  await keep('mine', ['0.phpt'], files);
  expect((await nearestTestMap(home, 'k', files, ['0.phpt'])).source).toBe('mine');
  expect((await nearestTestMap(home, 'k', files)).source).toBe('night');
});
