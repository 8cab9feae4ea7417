import { expect, test } from 'vitest';
import { caseMatcher, caseName, classesOf } from './cases.js';

const NAME = 'phpunit/Acme/SumTest::testAdd with data set #1';

test.each([
  ['phpunit', true],
  [NAME, true],
  ['phpunit/Acme', true],
  ['Acme\\SumTest', true],
  ['SumTest::testAdd', true],
  ['testAdd', true],
  ['SumTest::test*', true],
  ['./tests', true],
  ['./tests/SumTest.php', true],
  ['./src', false],
  ['umTest', false],
  ['SumTest::testAd', false],
  ['SumTest::testAdd with data set #10', false],
])('%s names the case: %s', (pattern, fits) => {
  expect(caseMatcher(pattern)(NAME, 'tests/SumTest.php')).toBe(fits);
});

test.each(['a [1] (b) {c,d}', 'x\\y/z', '../../a', '!*?', 'a\nb', 'A::b'])(
  'the case %j is found by its name',
  (name) => {
    const full = caseName('s', { group: 'A', name });
    expect([caseMatcher(full)(full), full.includes('\n')]).toEqual([true, false]);
  },
);

test('only patterns that all name a class narrow the command', () => {
  expect(classesOf([NAME, './tests/OtherTest.php'], 'phpunit')).toEqual(['SumTest', 'OtherTest']);
  expect(classesOf([NAME, 'testAdd'], 'phpunit')).toBeUndefined();
  expect(classesOf(['phpunit'], 'phpunit')).toBeUndefined();
});
