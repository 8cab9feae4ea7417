import { byName, compareText, numbersIn } from '../../core/order.js';
import type { FileCoverage } from '../file-coverage.js';
import { type Coverage, totalsOf, UNREACHED } from '../model.js';

/** A tracefile, one record at a time. Equal coverage always gives equal text. */
export function* formatLcov(coverage: Coverage): Generator<string> {
  for (const [path, file] of byName(coverage)) yield formatRecord(path, file);
}

function formatRecord(path: string, file: FileCoverage): string {
  const totals = totalsOf([file]);
  const functions = [...file.functions].sort(
    ([a, first], [b, second]) => first.line - second.line || compareText(a, b),
  );
  let text = `TN:\nSF:${path}\n${file.version === undefined ? '' : `VER:${file.version}\n`}`;
  // A name that starts like the optional last line needs that line before it.
  for (const [name, { line }] of functions) text += `FN:${line},${/^\d+,/.test(name) ? `${line},` : ''}${name}\n`;
  for (const [name, { count }] of functions) text += `FNDA:${count},${name}\n`;
  text += `FNF:${totals.functions.found}\nFNH:${totals.functions.hit}\n`;
  for (const line of numbersIn(file.branches)) {
    const blocks = file.branches.get(line) ?? new Map<number, number[]>();
    for (const block of blocks.size > 1 ? numbersIn(blocks) : blocks.keys()) {
      let branch = 0;
      for (const count of blocks.get(block) ?? [])
        text += `BRDA:${line},${block},${branch++},${count === UNREACHED ? '-' : count}\n`;
    }
  }
  text += `BRF:${totals.branches.found}\nBRH:${totals.branches.hit}\n`;
  for (const line of numbersIn(file.lines)) text += `DA:${line},${file.lines.get(line)}\n`;
  return `${text}LF:${totals.lines.found}\nLH:${totals.lines.hit}\nend_of_record\n`;
}
