import { needsOfReason } from '../../analysis/skips/needs.js';
import { count, sample } from '../../core/text/quantity.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import { lacksExtension } from '../../results/endings.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { Finding, ReproReport } from '../../results/schemas/repro.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { isFailure } from '../../results/test-status.js';
import { cellPath } from '../../store/paths.js';
import { type Paint, printable } from '../text.js';
import { causeSummary, describeDecider, describeVerdict, EMULATED } from '../words/causes.js';
import { extensionsOfCell, extensionsWith, shellCommand } from '../words/command-line.js';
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
import { grid } from './grid.js';

/** Up to this many tests, those that did not fail get a grid too. */
const FEW = 5;
const SHOWN_TESTS = 30;

/** For each test the answer, the grid, each distinct diff, and what to do next. Paths are from `cwd`. */
export function formatRepro(report: ReproReport, record: RunRecord, paint: Paint, cwd: string): string {
  const { tests, errors, notFound, folder } = report;
  const failing = tests.filter(({ verdict }) => verdict !== 'passes' && verdict !== 'untested');
  const shown = (tests.length <= FEW ? tests.filter(hasResult) : failing).slice(0, SHOWN_TESTS);
  const rest = (verdict: Finding['verdict']): string[] =>
    tests
      .filter((test) => test.verdict === verdict && hasResult(test) && !shown.includes(test))
      .map(({ test }) => test);
  const written = failing.slice(SHOWN_TESTS).flatMap((test) => test.written ?? []);
  const logOf = ({ cell }: { cell: string }): string | undefined => {
    const log = record.cells.find(({ id }) => id === cell)?.error?.log;
    return log && shownPath(cellPath(folder, cell, log), cwd);
  };
  return paragraphs([
    report.status === 'incomplete' && paint('bold', paint('red', `INCOMPLETE: ${shortfall(report, record)}`)),
    ...shown.flatMap((test) => testBlocks(test, record, errors.length === 0, paint, cwd)),
    ...errorBlocks(errors, paint, logOf),
    leftOutLines(record, paint),
    warningLines(record.warnings, paint),
    failing.length > 1 && causeSummary(failing, paint),
    labelled(
      [
        ['Passed', rest('passes').length > 0 && `${count(rest('passes').length, 'test')}: ${sample(rest('passes'))}`],
        [
          'Untested',
          rest('untested').length > 0 && `${count(rest('untested').length, 'test')}: ${sample(rest('untested'))}`,
        ],
        [
          'Not shown',
          failing.length > SHOWN_TESTS && `${count(failing.length - SHOWN_TESTS, 'failing test')}: see repro.json`,
        ],
        ['Add', extensionAdvice(tests, record)],
        ['Wrote', written.map((path) => shownPath(path, cwd)).join('\n')],
        [
          'Not found',
          notFound.length > 0 &&
            `${notFound.join('\n')}\nRun this in the checkout that failed, or name its source with --php.`,
        ],
        [
          'Hint',
          report.status === 'passed' &&
            (tests.some(({ cells }) => Object.values(cells).includes('warned'))
              ? 'A warning is no failure. In phpunit.xml, failOnWarning or failOnDeprecation makes it one, with its place.'
              : 'Nothing failed here. --repeat 50 tries harder; --arch, --build, --mode and --ext add to what is tried.'),
        ],
        ['Details', shownPath(folder, cwd)],
      ],
      11,
    ),
  ]);
}

/** A CI job builds far more extensions than a matrix does by default. */
function extensionAdvice(tests: readonly Finding[], record: RunRecord): string | false {
  const lacks = tests
    .filter(({ verdict }) => verdict === 'untested')
    .map(({ outcomes }) => outcomes.flatMap(({ reason = '' }) => needsOfReason(reason) ?? []))
    .map((needs) =>
      needs.flatMap(({ kind, value }) => (kind === 'extension' && Object.hasOwn(EXTENSIONS, value) ? [value] : [])),
    )
    .filter((names) => names.length > 0);
  const names = extensionsWith(record, lacks.flat());
  return lacks.length > 0 && `--ext ${names.join()}, for ${count(lacks.length, 'test')} that no cell could run`;
}

function hasResult({ cells }: Finding): boolean {
  return Object.values(cells).some((status) => status !== 'missing');
}

function shortfall({ errors, notFound, gaps = [] }: ReproReport, { cells, nothingRan }: RunRecord): string {
  const causes = [
    errors.length > 0 && `${errors.length} of ${count(cells.length, 'cell')} did not finish`,
    notFound.length > 0 && `${count(notFound.length, 'test')} could not be found`,
    nothingRan && 'every test was skipped',
    ...gaps,
  ];
  return printable(causes.filter(Boolean).join('; ')) || 'every cell was left out';
}

function testBlocks(finding: Finding, record: RunRecord, complete: boolean, paint: Paint, cwd: string): string[] {
  const { test, verdict, cells, outcomes, backtrace } = finding;
  const colour = verdict === 'passes' ? 'green' : verdict === 'untested' ? 'yellow' : 'red';
  const blocks = outcomes
    .filter(({ status }) => status !== 'missing')
    .map(({ status, reason, diff, mem, cells: where }) => {
      const title = `  ${status} in ${where.join(', ')}${reason ? `: ${printable(reason)}` : ''}`;
      return [title, ...barred([...diffLines(diff, paint), ...diffLines(mem, paint)], paint)].join('\n');
    });
  const failingCell = Object.entries(cells).find(([, status]) => isFailure(status))?.[0];
  const isGuarded = outcomes.some((one) => one.status === 'skipped' && !lacksExtension(one));
  const runs = Math.max(...Object.values(finding.tries).map((tried) => tried.runs));
  const paths = (all: readonly string[] = []): string => all.map((path) => shownPath(path, cwd)).join('\n');
  const advice = labelled(
    [
      [
        'Tries',
        verdict !== 'flaky' && runs > 1 && complete && `${runs} in each cell that runs it, always with the same status`,
      ],
      ['Decide', describeDecider(finding)],
      ['Note', finding.onlyEmulated && EMULATED],
      ['Note', finding.filesDiffer && 'The test file itself differs between the sources.'],
      ['Note', isGuarded && !failingCell && '--ignore-skipif runs it without its SKIPIF.'],
      [
        'Guard',
        finding.guard &&
          `${finding.guard}\nTried in every cell: it skips exactly those that fail. It would hide a real bug just as well.`,
      ],
      ['Guard', finding.noGuard && `none: ${finding.noGuard}`],
      [
        'Next',
        finding.guard &&
          !finding.written &&
          !finding.notWritten &&
          'If PHP is right and the test is wrong, --write adds this guard. "phpmatrix eval" helps to decide.',
      ],
      ['Wrote', paths(finding.written)],
      [
        'Review',
        finding.written?.length === 2 &&
          'Both pass or skip in every cell. The new test expects what PHP printed, even an error, so read it.',
      ],
      ['Write', finding.notWritten && `nothing was written: ${finding.notWritten}`],
      ['Copies', paths(finding.proposed)],
      [
        'Debug',
        failingCell &&
          `${shellCommand(failingCell, record.invocation, cwd, extensionsOfCell(failingCell, record))}\nor add --shell here, to land there with this test ready`,
      ],
    ],
    8,
  );
  return [
    paint('bold', paint(colour, printable(`${test} ${describeVerdict(finding)}`))),
    grid(record.cells, (cell) => markOf(finding, cell, paint), paint),
    ...blocks,
    backtrace
      ? [`  backtrace in ${backtrace.cell}`, ...barred(diffLines(backtrace.text, paint), paint)].join('\n')
      : '',
    advice,
  ];
}

function markOf({ cells, tries }: Finding, { id, status: cellStatus }: CellRecord, paint: Paint): string | undefined {
  const [status, { runs = 0, failures = 0 } = {}] = [cells[id], tries[id]];
  if (status === undefined || status === 'missing') return cellStatus === 'error' ? paint('red', 'ERROR') : undefined;
  if (status === 'passed') return paint('green', 'pass');
  if (!isFailure(status)) return paint('yellow', status === 'skipped' ? 'skip' : status);
  return paint(
    'red',
    (status === 'failed' ? 'FAIL' : status.toUpperCase()) + (failures < runs ? ` ${failures} of ${runs}` : ''),
  );
}
