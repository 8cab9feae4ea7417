import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchesOf, methodOf, shareOut } from './batches.js';

const CASE = fc
  .record({
    className: fc.constantFrom('A', 'AB', 'N\\A'),
    method: fc.constantFrom('test', 'testMore'),
    set: fc.option(fc.string({ unit: fc.constantFrom(...'a/$(."\\ é\n') }), { nil: undefined }),
  })
  .map(({ className, method, set }) => {
    const name = set === undefined ? method : `${method} with data set "${set}"`;
    return { test: `${className}::${name}`, className, name, isWhole: false };
  });
const CASES = fc.uniqueArray(CASE, { selector: (one) => one.test, minLength: 1, maxLength: 40 });

test('every case is in one part, with the other data sets of its method', () => {
  fc.assert(
    fc.property(CASES, fc.integer({ min: 1, max: 5 }), (cases, count) => {
      const parts = shareOut(cases, count);
      expect(
        parts
          .flat()
          .map((one) => one.test)
          .sort(),
      ).toEqual(cases.map((one) => one.test).sort());
      const methods = parts.flatMap((part) => [...new Set(part.map((one) => `${one.className}::${methodOf(one)}`))]);
      expect(new Set(methods).size).toBe(methods.length);
    }),
  );
});

test("a batch's filter lets its own cases through, and never one that is barred", () => {
  fc.assert(
    fc.property(CASES, fc.nat(), ([barred, ...rest], from) => {
      const wanted = rest.slice(from % (rest.length + 1));
      const batches = batchesOf(wanted, [barred, ...rest], [barred], true);
      expect(batches.flatMap(({ cases }) => cases)).toHaveLength(wanted.length);
      for (const { cases, args } of batches) {
        const filter = new RegExp(args[1].slice(1, -3), 's');
        expect(cases.filter((one) => !filter.test(one.test))).toEqual([]);
        expect(barred.test).not.toMatch(filter);
      }
    }),
  );
});
