import { byName, byNumber, compareText } from '../core/order.js';
import { type Coverage, type FileCoverage, totalsOf, UNREACHED } from './model.js';

/** A tracefile, one record at a time. Equal coverage always gives equal text. */
export function* formatLcov(coverage: Coverage): Generator<string> {
  for (const [path, file] of byName(coverage)) yield formatRecord(path, file);
}

function formatRecord(path: string, file: FileCoverage): string {
  const totals = totalsOf([file]);
  const functions = [...file.functions].sort(
    ([a, first], [b, second]) => first.line - second.line || compareText(a, b),
  );
  const branches = byNumber(file.branches).flatMap(([line, blocks]) =>
    byNumber(blocks).flatMap(([block, counts]) =>
      counts.map((count, branch) => `BRDA:${line},${block},${branch},${count === UNREACHED ? '-' : count}`),
    ),
  );
  return [
    'TN:',
    `SF:${path}`,
    ...(file.version === undefined ? [] : [`VER:${file.version}`]),
    ...functions.map(([name, { line }]) => `FN:${line},${name}`),
    ...functions.map(([name, { count }]) => `FNDA:${count},${name}`),
    `FNF:${totals.functions.found}`,
    `FNH:${totals.functions.hit}`,
    ...branches,
    `BRF:${totals.branches.found}`,
    `BRH:${totals.branches.hit}`,
    ...byNumber(file.lines).map(([line, count]) => `DA:${line},${count}`),
    `LF:${totals.lines.found}`,
    `LH:${totals.lines.hit}`,
    'end_of_record\n',
  ].join('\n');
}
