import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { miniaturePhp, tempFolder } from '../../testing/folders.js';
import { selectTests } from './selection.js';

const DATE = ['ext/date/tests/001.phpt', 'ext/date/tests/bug1.phpt'];
const tree = {
  inputs: new Map(),
  testFiles: [
    ...DATE,
    'ext/date/tests/.hidden.phpt',
    'ext/date/tests/skip.inc',
    'ext/dated/tests/1.phpt',
    'tests/basic.phpt',
  ],
};
const select = (values: string[], folder = tempFolder(), root = folder) => selectTests({ values, folder }, tree, root);
const names = (...args: Parameters<typeof select>) => [...select(...args).tests.values()];

describe('in the tree', () => {
  test.each([
    [['ext/date'], DATE],
    [['./ext/date/', 'ext/date/tests/001.phpt'], DATE],
    [['ext/*/tests/bug*'], [DATE[1]]],
    [['ext/dat?'], DATE],
    [[], [...DATE, 'ext/dated/tests/1.phpt', 'tests/basic.phpt']],
  ])('%j', (patterns, expected) => {
    expect(names(patterns)).toEqual(expected);
  });

  test.each([
    ['ext/dtae', 'ext/date'],
    ['date', 'ext/date'],
    ['bug1', DATE[1]],
  ])('%s is unmatched, with a suggestion', (pattern, guess) => {
    expect(select([pattern]).unmatched).toEqual([{ pattern, hint: `Did you mean "${guess}"?` }]);
  });
});

describe('on disk', () => {
  test('a file comes with the files beside it', () => {
    const selection = select(
      ['t/a.phpt'],
      tempFolder({ 't/a.phpt': '', 't/b.phpt': '', 't/data/x.inc': '', 't/.ssh/key': '' }),
    );
    expect([...selection.tests]).toEqual([['phpmatrix-tests/t/a.phpt', 't/a.phpt']]);
    expect(selection.copies.map(({ path }) => path)).toEqual(
      ['a.phpt', 'b.phpt', 'data/x.inc'].map((name) => `phpmatrix-tests/t/${name}`),
    );
  });

  test("the user's folder wins over PHP's folder of the same name", () => {
    const root = tempFolder({ 'tests/mine.phpt': '' });
    expect(names(['tests'], root)).toEqual(['tests/mine.phpt']);
    expect(names(['php:tests'], root)).toEqual(['tests/basic.phpt']);
    expect(select(['tests'], tempFolder({ 'tests/UnitTest.php': '' })).unmatched[0].hint).toContain('write php:tests');
  });

  test('tests of the same name stay apart', () => {
    const [first, second] = [tempFolder({ 'tests/basic.phpt': '' }), tempFolder({ 'tests/basic.phpt': '' })];
    const selection = select(['php:tests', join(first, 'tests'), join(second, 'tests')]);
    expect(new Set(selection.tests.values())).toEqual(
      new Set(['tests/basic.phpt', '2/tests/basic.phpt', '3/tests/basic.phpt']),
    );
  });

  test('a test that two patterns name runs once, and a circular link ends', () => {
    const outside = tempFolder({ 't/a.phpt': '', 't/sub/b.phpt': '' });
    symlinkSync('..', join(outside, 't/sub/up'));
    expect(names([join(outside, 't/*.phpt'), join(outside, 't'), join(outside, 't/sub/b.phpt')])).toEqual([
      't/a.phpt',
      't/sub/b.phpt',
    ]);
  });

  test('a name that the runner would hand to a shell is refused', () => {
    expect(() => select(['.'], tempFolder({ '$(id).phpt': '' }))).toThrow('cannot be run under that name');
  });
});

describe('in a php-src checkout', () => {
  test('paths start at the current folder, or else at the root', () => {
    const root = tempFolder(miniaturePhp());
    expect(names(['tests'], join(root, 'ext/date'), root)).toEqual(DATE);
    expect(names(['tests/basic.phpt'], join(root, 'ext/date'), root)).toEqual(['tests/basic.phpt']);
  });

  test('a test that another source lacks is copied to its place, without replacing its neighbours', () => {
    const root = tempFolder({ ...miniaturePhp(), 'ext/date/tests/new.phpt': '', 'ext/date/tests/skip.inc': '' });
    const selection = select(['ext/date/tests/new.phpt'], root);
    expect([[...selection.tests.keys()], selection.copies.map(({ path }) => path)]).toEqual([
      ['ext/date/tests/new.phpt'],
      ['ext/date/tests/new.phpt'],
    ]);
  });
});
