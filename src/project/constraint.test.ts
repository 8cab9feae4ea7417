import { satisfies } from 'semver';
import { expect, test } from 'vitest';
import { Invalid, valid } from '../core/problem.js';
import { fc } from '../testing/seeded.js';
import { asRange, complement, parseConstraint } from './constraint.js';

const PHPS = ['7.4.33', '8.0.30', '8.1.0', '8.1.31', '8.2.32', '9.0.0'];

test.each([
  ['~8.1', '8.1.0 8.1.31 8.2.32'],
  ['~8.1.0', '8.1.0 8.1.31'],
  ['~8', '8.0.30 8.1.0 8.1.31 8.2.32'],
  ['^7.4|^8.2', '7.4.33 8.2.32'],
  ['^7.4 || ~8.0.0', '7.4.33 8.0.30'],
  ['>=7.4,<8.1', '7.4.33 8.0.30'],
  ['>= 8.0, < 8.2 | 9.*', '8.0.30 8.1.0 8.1.31 9.0.0'],
  ['>8.1', '8.1.31 8.2.32 9.0.0'],
  ['<=8.1', '7.4.33 8.0.30 8.1.0'],
  ['8.1', '8.1.0'],
  ['8.0 - 8.1', '8.0.30 8.1.0 8.1.31'],
  ['8.0.0 - 8.1.0', '8.0.30 8.1.0'],
  ['8.1.x', '8.1.0 8.1.31'],
  ['^8.1 !=8.1.31', '8.1.0 8.2.32'],
  ['>=8.2.0-dev@dev', '8.2.32 9.0.0'],
  ['>8.1.0-RC1 <=9.0.0alpha', '8.1.0 8.1.31 8.2.32'],
  ['*', PHPS.join(' ')],
  ['>9 <8', ''],
])('%s allows %s', (constraint, allowed) => {
  const range = asRange(valid(parseConstraint(constraint)));
  expect(PHPS.filter((php) => satisfies(php, range)).join(' ')).toBe(allowed);
});

test.each(['', 'eight', '^8.1 ||', '=>8.1', '~>8.1', '8..1'])('"%s" is refused', (constraint) => {
  expect(parseConstraint(constraint)).toBeInstanceOf(Invalid);
});

test('every version is either allowed or ruled out', () => {
  const numbers = (minLength: number) => fc.array(fc.nat(3), { minLength, maxLength: 3 }).map((all) => all.join('.'));
  const word = fc
    .tuple(fc.constantFrom('', '~', '^', '>', '>=', '<', '<=', '!='), numbers(1))
    .map((all) => all.join(''));
  const joined = (item: fc.Arbitrary<string>, by: string) =>
    fc.array(item, { minLength: 1, maxLength: 3 }).map((all) => all.join(by));
  fc.assert(
    fc.property(joined(joined(word, ','), '|'), numbers(3), (constraint, php) => {
      const versions = valid(parseConstraint(constraint));
      expect(satisfies(php, asRange(versions))).toBe(!satisfies(php, asRange(complement(versions))));
    }),
  );
});
