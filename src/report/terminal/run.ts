import { existsSync } from 'node:fs';
import { count, duration, percent } from '../../core/text/quantity.js';
import { quoted } from '../../core/text/quote.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { describeCounts } from '../../results/test-status.js';
import { isAllSkipped } from '../../results/verdict.js';
import { cellPath, mergedCoveragePath, pagePath } from '../../store/paths.js';
import type { Run } from '../../store/read/run-reader.js';
import { collectFailures, explainFailures, type Failure } from '../failures.js';
import { clipped, type Paint, printable, type Style, table } from '../text.js';
import { collectWarned, type Warned } from '../warned.js';
import { causeSummary } from '../words/causes.js';
import { describeGate, describeTotals, headlineOf } from '../words/headline.js';
import { describeWants, readWants } from '../words/wants.js';
import { affectedSections } from './affected.js';
import {
  barred,
  diffLines,
  errorBlocks,
  labelled,
  leftOutLines,
  paragraphs,
  rows,
  section,
  shownPath,
  warningLines,
} from './blocks.js';
import { grid } from './grid.js';
import { patchSections } from './patch.js';

const TONES = { good: 'green', bad: 'red', doubtful: 'yellow' } as const;
const SHOWN = { tests: 20, warned: 10, reason: 200 };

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
    ([php, totals]) => ['Coverage', `${show(mergedCoveragePath(folder, php))}\n${describeTotals(totals)}`] as const,
  );
  const elapsed = record.finishedAt
    ? ` (${duration(Date.parse(record.finishedAt) - Date.parse(record.startedAt))})`
    : '';
  const explained = await explainFailures(run);
  const wants = describeWants(await readWants(run), record, cwd);
  return paragraphs([
    verdict,
    record.cells.length > 0 && grid(record.cells, (cell) => mark(cell, paint), paint),
    table(record.cells.map(cellRow)),
    ...affectedSections(record, paint),
    leftOutLines(record, paint),
    warningLines(record.warnings, paint),
    ...problems,
    causeSummary(explained, paint),
    warnedSection(await collectWarned(run), paint),
    ...patchSections(record, paint),
    labelled([
      ['Skipped', wants.lines.join('\n')],
      ['Run them', wants.command],
      ['Repro', explained.length > 0 && `phpmatrix repro --from ${quoted(show(folder))}`],
      ['Resume', canResume(record) && `phpmatrix run --resume ${quoted(show(folder))}`],
      ...coverage,
      ['Gate', record.gate && describeGate(record.gate)],
      ['Page', existsSync(pagePath(folder)) && show(pagePath(folder))],
      ['Run', show(folder) + elapsed],
    ]),
    // The top has scrolled away by now.
    problems.length > 2 && verdict,
  ]);
}

/** Where a mistake in the source or the tests' names stopped it, the same run would stop again. */
function canResume({ nightly, mergedFrom, cells }: RunRecord): boolean {
  const wasCut = ({ status, error }: CellRecord): boolean =>
    status === 'cancelled' || status === 'running' || error?.code === 'engine' || error?.code === 'store';
  return !nightly && !mergedFrom && cells.some(wasCut);
}

function headline(record: RunRecord, failingTests: number, paint: Paint): string {
  const { tone, word, rest, note } = headlineOf(record, failingTests);
  const loud = (style: Style, text: string): string => paint('bold', paint(style, printable(text)));
  return loud(TONES[tone], word + rest) + (note ? `\n${loud('yellow', note)}` : '');
}

function mark(cell: CellRecord, paint: Paint): string {
  if (isAllSkipped(cell)) return paint('yellow', 'SKIPPED');
  if (cell.status === 'passed') return paint('green', 'pass');
  if (cell.status === 'failed') return paint('red', 'FAIL');
  return cell.status === 'error' ? paint('red', 'ERROR') : paint('yellow', cell.status);
}

function cellRow({ id, source, counts, facts, coverage, noCoverage, carriedFrom }: CellRecord): string[] {
  const about =
    facts && `PHP ${printable(facts.version)}, ${facts.intSize * 8}-bit${facts.emulated ? ', emulated' : ''}`;
  return [
    id,
    describeCounts(counts),
    [
      about,
      facts?.origin && facts.origin !== 'source' && `from ${printable(source)}`,
      coverage && `${percent(coverage.lines)} of lines`,
      noCoverage && `no coverage: ${noCoverage}`,
      carriedFrom && `carried over from ${printable(carriedFrom)}`,
    ]
      .filter(Boolean)
      .join(', '),
  ];
}

function errorSections({ folder, record }: Run, paint: Paint, show: (path: string) => string): string[] {
  const errors = record.cells.flatMap(({ id, error }) => (error ? [{ cell: id, ...error }] : []));
  return errorBlocks(errors, paint, ({ cell, log }) => log && show(cellPath(folder, cell, log)));
}

function failureSection({ test, status, reason, diff, mem, cells }: Failure, paint: Paint): string {
  const title = `${paint('red', status.toUpperCase())} ${paint('bold', printable(test))} in ${cells.join(', ')}`;
  // A case's reason is the first line of its message.
  const said = reason && !diff?.startsWith(reason) ? [printable(reason)] : [];
  return [title, ...barred([...said, ...diffLines(diff, paint), ...diffLines(mem, paint)], paint)].join('\n');
}

function warnedSection(warned: readonly Warned[], paint: Paint): string | false {
  const shown = warned.slice(0, SHOWN.warned);
  const lines = rows(shown.map(({ test, cells, reason }) => [test, cells.join(', '), clipped(reason, SHOWN.reason)]));
  const more = warned.length > shown.length ? [`  and ${warned.length - shown.length} more: see the page`] : [];
  return section('Passed with a warning', [...lines, ...more], paint);
}
