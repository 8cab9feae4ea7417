import { count } from '../../core/text/quantity.js';
import type { Merged } from '../../coverage/merge.js';
import type { CoverageTotals, Gate } from '../../results/schemas/coverage.js';
import { type Paint, printable } from '../text.js';
import { describeGate, describeTotals } from '../words/headline.js';
import { labelled, paragraphs, rows, warningLines } from './blocks.js';

const SHOWN = 10;

export interface MergeSummary extends Omit<Merged, 'coverage'> {
  readonly tracefiles: number;
  readonly files: number;
  readonly out?: string;
  readonly totals: CoverageTotals;
  readonly gate?: Gate;
}

export function formatMerged(
  { tracefiles, files, out, totals, branchConflicts, warnings, gate }: MergeSummary,
  paint: Paint,
): string {
  const places = branchConflicts
    .slice(0, SHOWN)
    .map(({ path, line, shapes }) => [`${path}:${line}`, `${shapes.join(' or ')} branches`]);
  const more = branchConflicts.length - places.length;
  return paragraphs([
    paint(
      'bold',
      printable(
        `Merged ${count(tracefiles, 'tracefile')} of ${count(files, 'source file')}${out ? ` into ${out}` : ''}`,
      ),
    ),
    labelled([
      ['Coverage', describeTotals(totals)],
      ['Gate', gate && describeGate(gate)],
    ]),
    places.length > 0 &&
      [
        `The branches of ${count(branchConflicts.length, 'line')} differ in shape between builds, and are kept side by side:`,
        ...rows(places),
        ...(more > 0 ? [`  and ${more.toLocaleString('en-US')} more: add --json`] : []),
      ].join('\n'),
    warningLines(warnings, paint),
  ]);
}
