import { expect, test } from 'vitest';
import { gateOf } from '../results/verdict.js';
import { tracefile } from '../testing/sample-run.js';
import { parseLcov } from './lcov/reader.js';
import { patchCoverage } from './patch.js';
import { differsInShape, Reach } from './reach.js';

const CODE = `int f(int a)
{
	int unused;
	if (a > INT_MAX) {
		return 1;
	}
#if SIZEOF_ZEND_LONG == 4
	a++;
#endif
#ifdef PHP_WIN32
	/* sleep(a); */
	Sleep(a);
#endif
	abort();
}
`;

function reachOf(cells: Record<string, string>) {
  const reach = new Reach();
  for (const [id, entries] of Object.entries(cells))
    reach.add(id, parseLcov(tracefile(`SF:a.c ${entries} end_of_record`), id));
  return reach;
}

const reach = reachOf({
  wide: 'DA:1,1 DA:4,1 BRDA:4,0,0,1 BRDA:4,0,1,0 DA:5,1 DA:14,0',
  narrow: 'DA:1,1 DA:4,1 DA:5,0 DA:8,1 DA:14,0',
});

test('each line is classed by the cells that compiled and ran it', () => {
  const lines = [...(reach.files.get('a.c') ?? [])];
  expect(Object.fromEntries(lines.map(([line, pattern]) => [line, reach.classOf(pattern)]))).toEqual({
    ...{ 1: 'everywhere', 4: 'everywhere', 5: 'some', 8: 'conditional', 14: 'never' },
  });
  expect(lines.filter(([, pattern]) => differsInShape(pattern)).map(([line]) => line)).toEqual([4]);
});

test('a patch counts its lines of code, also those that no cell compiled', () => {
  const lines = Array.from({ length: 13 }, (_, at) => at + 3);
  expect(patchCoverage(new Map([['a.c', { text: CODE, lines }]]), reach)).toEqual({
    lines: { hit: 3, found: 5 },
    notRun: [
      { path: 'a.c', from: 12, to: 12, cells: [], uncompiled: true },
      { path: 'a.c', from: 14, to: 14, cells: [] },
    ],
    partlyRun: [
      { path: 'a.c', from: 5, to: 5, cells: ['wide'] },
      { path: 'a.c', from: 8, to: 8, cells: ['narrow'] },
    ],
  });
});

test('a change to an extension that is not built counts as not run, and one to a text file not at all', () => {
  const change = { text: CODE, lines: [3, 5] };
  const changes = new Map([
    ['ext/intl/b.c', change],
    ['NEWS', change],
  ]);
  expect(patchCoverage(changes, reach)).toMatchObject({
    lines: { hit: 0, found: 1 },
    notRun: [{ path: 'ext/intl/b.c', from: 5, uncompiled: true }],
  });
});

test.each([
  [29.1, [[291, 1000]], true],
  [29.1, [[290, 1000]], false],
  [100, [[99_999, 100_000]], false],
  [100, [[0, 0]], true],
  [
    50,
    [
      [9, 9],
      [1, 3],
    ],
    false,
  ],
  [0, [], false],
])('a gate of %d for %j passes: %s', (minimum, ratios, passed) => {
  const totals = Object.fromEntries(ratios.map(([hit, found], at) => [at, { lines: { hit, found } }]));
  expect(gateOf(minimum, 'lines', totals).passed).toBe(passed);
});
