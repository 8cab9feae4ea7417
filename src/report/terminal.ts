import { count, duration, sample } from '../core/quantity.js';
import { quoted } from '../core/quote.js';
import type { Ratio } from '../coverage/model.js';
import { cellPath, mergedCoveragePath } from '../store/paths.js';
import type { CellRecord, RunRecord } from '../store/record.js';
import type { Run } from '../store/run-reader.js';
import { describeCounts, failureCount, totalCount } from '../suite/result.js';
import {
  barred,
  diffLines,
  errorBlocks,
  labelled,
  leftOutLines,
  paragraphs,
  shownPath,
  warningLines,
} from './blocks.js';
import { causeSummary } from './causes.js';
import { collectFailures, explainFailures, type Failure } from './failures.js';
import { grid } from './grid.js';
import { type Paint, printable, table } from './text.js';

const SHOWN = { tests: 20 };

/** A run for the terminal: the verdict, the grid, what went wrong, and where to look next. Paths are from `cwd`. */
export async function formatRun(run: Run, paint: Paint, cwd: string): Promise<string> {
  const { record, folder } = run;
  const show = (path: string): string => shownPath(path, cwd);
  const { failures, tests } = await collectFailures(run, SHOWN.tests);
  const verdict = headline(record, tests, paint);
  const problems = [
    ...errorSections(run, paint, show),
    ...failures.map((failure) => failureSection(failure, paint)),
    tests > SHOWN.tests
      ? `${count(tests - SHOWN.tests, 'more failing test')}: see cells/*/results.jsonl and cells/*/failures/`
      : '',
  ].filter(Boolean);
  const coverage = Object.entries(record.coverage).map(
    ([php, { lines, functions, branches }]) =>
      [
        'Coverage',
        `${show(mergedCoveragePath(folder, php))}\n${percent(lines)} of lines (${lines.hit.toLocaleString('en-US')} of ${lines.found.toLocaleString('en-US')}), ${percent(functions)} of functions, ${percent(branches)} of branches`,
      ] as const,
  );
  const elapsed = record.finishedAt
    ? ` (${duration(Date.parse(record.finishedAt) - Date.parse(record.startedAt))})`
    : '';
  const explained = await explainFailures(run);
  return paragraphs([
    verdict,
    record.cells.length > 0 && grid(record.cells, (cell) => mark(cell, paint), paint),
    table(record.cells.map(cellRow)),
    leftOutLines(record, paint),
    warningLines(record.warnings, paint),
    ...problems,
    causeSummary(explained, paint),
    labelled([
      ['Repro', explained.length > 0 && `phpmatrix repro --from ${quoted(show(folder))}`],
      ...coverage,
      ['Run', show(folder) + elapsed],
    ]),
    // The top has scrolled away by now.
    problems.length > 2 && verdict,
  ]);
}

function isAllSkipped({ status, counts }: CellRecord): boolean {
  return status === 'passed' && counts.skipped === totalCount(counts);
}

function headline({ cells, status, interrupted }: RunRecord, failingTests: number, paint: Paint): string {
  const some = (amount: number): string =>
    amount === cells.length && amount === 1 ? '1 cell' : `${amount} of ${count(cells.length, 'cell')}`;
  const failing = `${count(failingTests, 'test')} failed in ${some(cells.filter(({ counts }) => failureCount(counts) > 0).length)}`;
  const loud = (style: 'red' | 'green' | 'yellow', text: string): string => paint('bold', paint(style, text));
  if (status === 'incomplete') {
    const unfinished = cells.filter((cell) => cell.status !== 'passed' && cell.status !== 'failed').length;
    const what = cells.length === 0 ? 'every cell was left out' : `${some(unfinished)} did not finish`;
    return loud(
      'red',
      `${interrupted ? 'INTERRUPTED' : 'INCOMPLETE'}: ${what}${failingTests > 0 ? `, and ${failing}` : ''}`,
    );
  }
  const idle = cells.filter(isAllSkipped).map(({ id }) => id);
  if (idle.length === cells.length) return loud('yellow', 'NOTHING WAS TESTED: every test was skipped');
  const note = idle.length > 0 ? `\n${loud('yellow', `Every test was skipped in ${sample(idle, 6)}`)}` : '';
  return (
    (status === 'failed'
      ? loud('red', `FAILED: ${failing}`)
      : loud('green', `PASSED in ${count(cells.length - idle.length, 'cell')}`)) + note
  );
}

function mark(cell: CellRecord, paint: Paint): string {
  if (isAllSkipped(cell)) return paint('yellow', 'SKIPPED');
  if (cell.status === 'passed') return paint('green', 'pass');
  if (cell.status === 'failed') return paint('red', 'FAIL');
  return cell.status === 'error' ? paint('red', 'ERROR') : paint('yellow', cell.status);
}

function cellRow({ id, counts, facts, coverage, noCoverage }: CellRecord): string[] {
  const about =
    facts && `PHP ${printable(facts.version)}, ${facts.intSize * 8}-bit${facts.emulated ? ', emulated' : ''}`;
  return [
    id,
    describeCounts(counts),
    [about, coverage && `${percent(coverage.lines)} of lines`, noCoverage && `no coverage: ${noCoverage}`]
      .filter(Boolean)
      .join(', '),
  ];
}

function percent({ hit, found }: Ratio): string {
  return `${(found === 0 ? 0 : Math.floor((hit / found) * 1000) / 10).toFixed(1)}%`;
}

function errorSections({ folder, record }: Run, paint: Paint, show: (path: string) => string): string[] {
  const errors = record.cells.flatMap(({ id, error }) => (error ? [{ cell: id, ...error }] : []));
  return errorBlocks(errors, paint, ({ cell, log }) => log && show(cellPath(folder, cell, log)));
}

function failureSection({ test, status, reason, diff, mem, cells }: Failure, paint: Paint): string {
  const title = `${paint('red', status.toUpperCase())} ${paint('bold', printable(test))} in ${cells.join(', ')}`;
  return [
    title,
    ...barred([...(reason ? [printable(reason)] : []), ...diffLines(diff, paint), ...diffLines(mem, paint)], paint),
  ].join('\n');
}
