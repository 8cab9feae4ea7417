import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatLcov } from '../src/coverage/lcov/writer.js';
import { mergeCoverage } from '../src/coverage/model.js';
import { readCoverage } from '../src/store/read/run-reader.js';
import { tempFolder } from '../src/testing/folders.js';
import { cellFile, expectedLines, resultsOf, run, statusLines } from './support/cli.js';

test("the quickstart gives run-tests.php's own results and merged coverage", async () => {
  const result = await run(tempFolder(), ['--file', 'quickstart']);
  expect(result.code, result.log).toBe(0);
  expect(result.out).toMatch(/PASSED in 2 cells\s+amd64 +i386\s+8\.2 +pass +pass/);
  expect(result.record).toMatchObject({ format: 1, status: 'passed' });

  for (const [index, id] of ['8.2-amd64', '8.2-i386'].entries()) {
    expect(await statusLines(result, id)).toEqual(expectedLines(id));
    expect(result.cells[index]).toMatchObject({
      ...{ id, php: '8.2', build: 'default', mode: 'plain', status: 'passed' },
      facts: {
        intSize: [8, 4][index],
        endian: 'little',
        zts: false,
        debug: false,
        libc: 'glibc',
        checksum: expect.stringMatching(/^\w{64}$/),
      },
      counts: { passed: [636, 630][index], skipped: [11, 17][index], missing: 0 },
    });
    expect(result.record.coverage['8.2'].lines.hit).toBeGreaterThan(
      result.cells[index].coverage?.lines.hit ?? Number.NaN,
    );
    expect(cellFile(result, id, 'tests.log')).toContain('Number of tests');
  }
  expect((await resultsOf(result, '8.2-i386'))['ext/date/tests/big_year.phpt']).toMatchObject({
    reason: '64-bit only',
  });

  const cells = await Promise.all(result.cells.map(async ({ id }) => (await readCoverage(result, id)) ?? new Map()));
  const merged = readFileSync(join(result.folder, 'coverage/8.2.info'), 'utf8');
  expect(merged === [...formatLcov(mergeCoverage(cells))].join('')).toBe(true);
  expect([merged.includes('SF:ext/date/php_date.c\n'), merged.includes('SF:ext/date/lib/')]).toEqual([true, false]);
});
