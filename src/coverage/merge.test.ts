import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { tracefile } from '../testing/sample-run.js';
import { fc } from '../testing/seeded.js';
import { parseLcov } from './lcov/reader.js';
import { formatLcov } from './lcov/writer.js';
import { type MergeOptions, mergeTracefiles } from './merge.js';
import { UNREACHED } from './model.js';

const real = (tool: string) => readFileSync(new URL(`../testing/tracefiles/${tool}.info`, import.meta.url), 'utf8');
const record = (entries: string, path = 'a.c') => tracefile(`SF:${path} ${entries} end_of_record`);
const read = (entries: string) => parseLcov(record(entries), 'x.info').get('a.c');

function merge(contents: (string | Buffer)[], options?: MergeOptions, chunk = 1 << 16) {
  const files = contents.map((content, at) => {
    const bytes = Buffer.from(content);
    const pieces = Array.from({ length: Math.ceil(bytes.length / chunk) }, (_, n) =>
      bytes.subarray(n * chunk, (n + 1) * chunk),
    );
    return { name: `${at + 1}.info`, open: () => Readable.from(pieces) };
  });
  return mergeTracefiles(files, options);
}

const merged = async (...args: Parameters<typeof merge>) => [...formatLcov((await merge(...args)).coverage)].join('');

describe('dialects', () => {
  test('what lcov 1, lcov 2, gcovr and llvm-cov wrote of one run sums up', async () => {
    const { coverage, branchConflicts } = await merge(['lcov-1', 'lcov-2', 'gcovr', 'llvm-cov'].map(real));
    const file = coverage.get('/src/sample.c');
    expect([coverage.size, branchConflicts]).toEqual([1, []]);
    expect([3, 4, 17].map((line) => file?.lines.get(line))).toEqual([12, 0, 16]);
    expect(Object.fromEntries(file?.functions ?? [])).toEqual({
      sign: { line: 1, count: 12 },
      unused: { line: 9, count: 0 },
      main: { line: 14, count: 4 },
    });
    expect(file?.branches.get(6)).toEqual(new Map([[4, [8, 4, 8, 0]]]));
  });

  test.each([
    ['gcovr-8', [3, 0, 4], 3],
    ['fastcov', [3, 0, 4], 3],
    // grcov says only whether a function ran.
    ['grcov', [6, 0, 8], 1],
  ])('what %s wrote is read', async (tool, lines, calls) => {
    const [file] = (await merge([real(tool)])).coverage.values();
    expect([3, 4, 17].map((line) => file.lines.get(line))).toEqual(lines);
    expect(file.functions.get('sign')).toEqual({ line: 1, count: calls });
    expect([...file.branches.get(6).keys()]).toEqual([4]);
  });

  test.each([
    ['FN:3,9,f<a,b> FNDA:2,f<a,b>', 'f<a,b>'],
    ['FNDA:2,f FN:3,f', 'f'],
    ['FNL:0,3 FNA:0,2,f(a,b)', 'f(a,b)'],
    ['FN:3,ns::f FNDA:1,ns::f FNDA:1,ns::f', 'ns::f'],
  ])('%s is a function', (entries, name) => {
    expect(read(entries)?.functions).toEqual(new Map([[name, { line: 3, count: 2 }]]));
  });

  test.each([
    ['BRDA:1,e0,0,1 BRDA:1,f0,1,- BRDA:1,U0,2,0', [1, UNREACHED, 0]],
    ['BRDA:1,0,f(a,b),1 BRDA:1,0,!f(a,b),2', [1, 2]],
    ['BRDA:1,None,0,1 BRDA:1,None,1,-', [1, UNREACHED]],
    // fastcov starts a block at every other branch.
    ['BRDA:1,0,0,1 BRDA:1,0,1,2 BRDA:1,1,2,3 BRDA:1,1,3,4', [1, 2, 3, 4]],
    ['BRDA:1,0,1,2 BRDA:1,0,0,1 BRDA:1,0,1,2', [1, 4]],
  ])('%s are branches', (entries, counts) => {
    expect(read(entries)?.branches.get(1)).toEqual(new Map([[counts.length, counts]]));
  });

  test('counts never wrap or go negative', async () => {
    const odd = record('DA:1,-5 DA:2,18446744073709551615 DA:3,1.5e+3');
    const { coverage } = await merge([odd, odd, record('DA:1,1')]);
    expect([...(coverage.get('a.c')?.lines.values() ?? [])]).toEqual([1, Number.MAX_SAFE_INTEGER, 3000]);
  });

  test('MC/DC data is left out, with a warning', async () => {
    const { warnings } = await merge([record('DA:1,1 MCDC:1,2,t,1,0,a MCF:1 MCH:1')]);
    expect(warnings).toEqual(['1.info has MC/DC data, which is left out']);
  });

  test.each([
    ['gzip', (text: string) => gzipSync(text)],
    ['two gzip members', (text: string) => Buffer.concat([gzipSync(text.slice(0, 99)), gzipSync(text.slice(99))])],
    ['CRLF and a BOM', (text: string) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['blank lines and no last line end', (text: string) => text.replaceAll('\n', ' \n\n').trimEnd()],
  ])('%s, in pieces of any size, gives the same', async (_, vary) => {
    const text = real('lcov-2').replace('sample', 'échantillon');
    for (const size of [1, 7, 9999]) expect(await merged([vary(text)], {}, size)).toBe(await merged([text]));
  });
});

describe('damage', () => {
  test.each([
    ['', '1.info:1  the tracefile is empty'],
    ['{"gcovr/format_version": "0.6"}\n', '1.info:1  cannot read "{"gcovr'],
    ['DA:1,1\n', '1.info:1  cannot read "DA:1,1"'],
    [record('DA:1,1 DA:2,'), '1.info:3  cannot read "DA:2,"'],
    [record('BRDA:1,0,0'), '1.info:2  cannot read'],
    [record('FNDA:1,f'), '1.info:3  the record counts calls of f, but has no FN for it'],
    [`SF:b.c\n${record('DA:1,1')}`, '1.info:2  the record of b.c is cut off'],
    [gzipSync(real('lcov-1')).subarray(0, -9), 'the gzip data is damaged or cut off'],
  ])('%j is refused with its place', async (content, message) => {
    await expect(merge([content])).rejects.toMatchObject({ code: 'usage', message: expect.stringContaining(message) });
  });

  test('a file that is cut anywhere inside a record is refused', async () => {
    const whole = real('lcov-1').trimEnd();
    for (let length = 1; length < whole.length; length++) {
      await expect(merge([real('lcov-1') + whole.slice(0, length)]), `${length}`).rejects.toThrow(/^1\.info:\d+ {2}/);
    }
  });
});

describe('revisions', () => {
  const functions = (...lines: number[]) =>
    record(lines.map((line, at) => `FN:${line},f${at} DA:${line},1 DA:${line + 1},1`).join(' '));

  test.each([
    [record('VER:1 DA:1,1'), record('VER:2 DA:1,1'), 'it is 2 here, and 1 in 1.info'],
    [real('lcov-1'), real('gcovr').replace('DA:3,3,92', 'DA:3,3,93'), 'its line 3 has another checksum in 1.info'],
    [functions(1, 10, 20, 30), functions(1, 12, 22, 32), 'from f1 on, its lines are 2 away from those in 1.info'],
  ])('are told apart (%#)', async (first, second, reason) => {
    await expect(merge([first, second])).rejects.toThrow(new RegExp(`^2\\.info:\\d .* another revision: ${reason}`));
  });

  test.each([
    ['marks of different tools', record('VER:git-blob:1 DA:1,1'), record(`VER:${'a'.repeat(32)} DA:1,1`)],
    ['the two sides of an #if', functions(1, 10, 20, 30), functions(1, 110, 120, 130)],
  ])('%s are one revision', async (_, first, second) => {
    expect(await merged([first, second])).toContain('DA:1,2');
  });
});

test('branches of different shapes stay apart, and are reported', async () => {
  const two = record('DA:1,1 BRDA:1,0,0,1 BRDA:1,0,1,0');
  const { coverage, branchConflicts } = await merge([two, record('BRDA:1,0,0,5 BRDA:1,0,1,5 BRDA:1,0,2,5'), two]);
  expect(Object.fromEntries(coverage.get('a.c')?.branches.get(1) ?? [])).toEqual({ 2: [2, 0], 3: [5, 5, 5] });
  expect(branchConflicts).toEqual([{ path: 'a.c', line: 1, shapes: [2, 3] }]);
});

test('builds in different folders are pointed out, and joined by strip', async () => {
  const files = [record('DA:1,1', '/one/Zend/a.c'), record('DA:1,1', '/two/src/Zend/a.c')];
  expect((await merge(files)).warnings).toEqual([expect.stringContaining('add --strip /one --strip /two/src')]);
  expect(await merged(files, { strip: ['/one/', '/two/src'] })).toBe(await merged([record('DA:1,2', 'Zend/a.c')]));
});

test('merging tracefiles is associative and commutative', async () => {
  const count = fc.constantFrom('0', '1', '7', '-3', '1e3', '18446744073709551615');
  const entries = fc.uniqueArray(
    fc.tuple(fc.integer({ min: 1, max: 4 }), count, fc.array(fc.oneof(count, fc.constant('-')), { maxLength: 4 })),
    { selector: ([line]) => line, minLength: 1 },
  );
  const part = fc
    .tuple(fc.constantFrom('a.c', './b/../a.c', 'b.h'), fc.constantFrom('', 'VER:1 ', 'VER:git-blob:2 '), entries)
    .map(([path, version, lines]) => {
      const texts = lines.flatMap(([line, hits, branches]) => [
        `DA:${line},${hits} FN:${line},f${line} FNDA:${hits},f${line}`,
        ...branches.map((taken, at) => `BRDA:${line},${at >> 1},${at},${taken}`),
      ]);
      return record(version + texts.join(' '), path);
    });
  const file = fc.array(part, { minLength: 1, maxLength: 3 }).map((records) => records.join(''));
  await fc.assert(
    fc.asyncProperty(file, file, file, async (a, b, c) => {
      const all = await merged([a, b, c]);
      expect(await merged([await merged([a, b]), c])).toBe(all);
      expect(await merged([await merged([c, b]), a])).toBe(all);
      expect(await merged([all])).toBe(all);
    }),
  );
});
