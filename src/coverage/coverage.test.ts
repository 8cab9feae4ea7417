import { expect, test } from 'vitest';
import { bundledLibraries } from '../runtime/coverage-scope.js';
import { fc } from '../testing/seeded.js';
import { addGcovReport } from './gcov.js';
import { parseLcov } from './lcov/reader.js';
import { formatLcov } from './lcov/writer.js';
import { addBranches, addFunction, addLine, type Coverage, fileIn, mergeCoverage, UNREACHED } from './model.js';

const text = (coverage: Coverage) => [...formatLcov(coverage)].join('');

const counts = fc.oneof(fc.nat(3), fc.constant(Number.MAX_SAFE_INTEGER));
const entry = fc.record({
  path: fc.constantFrom('a.c', 'b c/é.h'),
  line: fc.integer({ min: 1, max: 4 }),
  name: fc.constantFrom('f', 'g<a, b>'),
  count: counts,
  branches: fc.array(fc.oneof(counts, fc.constant(UNREACHED)), { minLength: 1, maxLength: 3 }),
});
const coverages = fc.array(entry).map((entries) => {
  const coverage: Coverage = new Map();
  for (const { path, line, name, count, branches } of entries) {
    addLine(fileIn(coverage, path), line, count);
    addFunction(fileIn(coverage, path), name, line, count);
    addBranches(fileIn(coverage, path), line, branches.length, branches);
  }
  return coverage;
});

test('merging is associative and commutative, and leaves its inputs alone', () => {
  fc.assert(
    fc.property(coverages, coverages, coverages, (a, b, c) => {
      const before = text(a);
      expect(text(mergeCoverage([mergeCoverage([a, b]), c]))).toBe(text(mergeCoverage([c, mergeCoverage([b, a])])));
      expect(text(a)).toBe(before);
    }),
  );
});

test('writing and reading loses nothing', () => {
  fc.assert(
    fc.property(coverages, (coverage) => {
      expect(parseLcov(text(coverage), 'x.info')).toEqual(coverage);
    }),
  );
});

test('a damaged tracefile is an error with its line', () => {
  expect(() => parseLcov('SF:a.c\nDA:1,x\nend_of_record\n', 'x.info')).toThrow('x.info:2  cannot read "DA:1,x"');
  expect(() => parseLcov('SF:a.c\nDA:1,1', 'x.info')).toThrow('x.info:2  the last record is cut off');
});

test('gcov reports are summed by file, with branches kept apart by shape', () => {
  const report = (file: string, count: number, branches: number[]) =>
    JSON.stringify({
      current_working_directory: '/build',
      files: [file, '/usr/include/stdio.h'].map((name) => ({
        file: name,
        functions: [{ name: 'f', start_line: 3, execution_count: count }],
        lines: [
          { line_number: 4, count, unexecuted_block: true, branches: branches.map((taken) => ({ count: taken })) },
        ],
      })),
    });
  const coverage: Coverage = new Map();
  for (const json of [
    report('/build/Zend/zend.h', 2, [2, 0]),
    report('main/../Zend/zend.h', 1, [1, 0]),
    report('Zend/zend.h', 0, [0, 0, 0]),
  ]) {
    addGcovReport(coverage, json, '/build', (path) => path.startsWith('Zend/'));
  }
  expect(text(coverage).replaceAll('\n', ' ')).toBe(
    'TN: SF:Zend/zend.h FN:3,f FNDA:3,f FNF:1 FNH:1 BRDA:4,2,0,3 BRDA:4,2,1,0 BRDA:4,3,0,- BRDA:4,3,1,- BRDA:4,3,2,- BRF:5 BRH:1 DA:4,3 LF:1 LH:1 end_of_record ',
  );
});

test("the bundled libraries are read from the tree's own list", () => {
  const makefile =
    "LCOV_EXCLUDES = \\\n\t'$(top_srcdir)/ext/a/lib/*' \\\n\t'$(top_srcdir)/b.re'\n\nOTHER = '$(top_srcdir)/c/*'\n";
  expect(bundledLibraries(makefile)).toEqual(['ext/a/lib', 'b.re']);
  expect(bundledLibraries('')).toEqual([]);
});

test("gcovr's list counts too, but not its patterns for lines", () => {
  const makefile = [
    "LCOV_EXCLUDES = '$(top_srcdir)/ext/a/lib/*'",
    "GCOVR_EXCLUDES = \\\n\t'ext/a/lib/.*' \\\n\t'ext/b/ir/.*' 'Zend/gdb\\.c'",
    "GCOVR_EXCLUDE_LINES_BY_PATTERNS = '.*'",
  ].join('\n');
  expect(bundledLibraries(makefile)).toEqual(['ext/a/lib', 'ext/b/ir', 'Zend/gdb.c']);
  expect(bundledLibraries(makefile.replaceAll('\n', '\r\n'))).toEqual(bundledLibraries(makefile));
});
