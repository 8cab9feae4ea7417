import { count, percent } from '../../core/text/quantity.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { describeCounts } from '../../results/test-status.js';
import { isAllSkipped } from '../../results/verdict.js';
import type { Run } from '../../store/read/run-reader.js';
import { collectFailures, explainFailures, type Failure } from '../failures.js';
import { gridLayout } from '../grid-layout.js';
import { diffLines } from '../terminal/blocks.js';
import { clipped, painter } from '../text.js';
import { collectWarned } from '../warned.js';
import { type CauseGroup, causeGroups } from '../words/causes.js';
import { reproCommands } from '../words/command-line.js';
import { describeGate, describeTotals, headlineOf, obstaclesOf } from '../words/headline.js';
import { describePatch, describeRange, placeOf } from '../words/patch-words.js';
import { describeWants, readWants } from '../words/wants.js';
import { code, codeBlock, markdownTable, prose } from './markdown-text.js';

/** A comment on GitHub may have 65,536 characters, and a job summary 1 MiB. */
const BUDGET = 60_000;
const SHOWN = { tests: 30, names: 10, ranges: 50, message: 2000 };
const MARKS = { good: '✅', bad: '❌', doubtful: '⚠️' } as const;

/** A summary for a pull request or a CI job. */
export async function* formatMarkdown(run: Run): AsyncGenerator<string> {
  const { record } = run;
  const { failures, tests } = await collectFailures(run, SHOWN.tests);
  const { tone, word, rest, note } = headlineOf(record, tests);
  const repro = reproCommands(record);
  const obstacles = obstaclesOf(record).filter(({ cell }) => cell);
  const wants = describeWants(await readWants(run), record);
  const sections = [
    `## ${MARKS[tone]} ${word}${prose(rest)}`,
    note?.split('\n').map(prose).join('\n\n'),
    record.cells.length > 0 && gridOf(record.cells),
    ...coverageOf(record),
    listOf(
      'Left out',
      record.leftOut.map(({ id, reason }) => `${code(id)}: ${prose(reason)}`),
    ),
    listOf(
      'Warnings',
      record.warnings.map((warning) => code(clipped(warning, SHOWN.message))),
    ),
    listOf('Skipped', wants.lines.map(prose)),
    wants.command && codeBlock(wants.command, 'sh'),
    ...obstacles.map(
      ({ cell = '', message }) => `### ${code(cell)} did not finish\n\n${codeBlock(clipped(message, SHOWN.message))}`,
    ),
    ...causeGroups(await explainFailures(run)).map(causeSection),
    ...failures.map((failure) => failureSection(failure, repro(failure.test))),
    tests > SHOWN.tests && `${count(tests - SHOWN.tests, 'more failing test')}: see the run's page.`,
    listOf(
      'Passed with a warning',
      (await collectWarned(run)).map(
        ({ test, cells, reason }) =>
          `${code(test)} in ${prose(cells.join(', '))}: ${prose(clipped(reason, SHOWN.message))}`,
      ),
    ),
  ].filter((section) => typeof section === 'string' && section !== '') as string[];

  let size = 0;
  for (const section of sections) {
    if (size + section.length > BUDGET) return yield "\nThe rest is too long for a summary: see the run's page.\n";
    yield `${size === 0 ? '' : '\n'}${section}\n`;
    size += section.length + 2;
  }
}

function gridOf(cells: readonly CellRecord[]): string {
  const { columns, rows } = gridLayout(cells);
  const entry = (cell: CellRecord | undefined): string => {
    if (!cell) return '';
    const { status, counts, coverage, carriedFrom } = cell;
    const mark = MARKS[isAllSkipped(cell) ? 'doubtful' : status === 'passed' ? 'good' : 'bad'];
    const state = status === 'passed' || status === 'failed' ? '' : `**${status}**: `;
    return `${mark} ${state}${describeCounts(counts)}${coverage ? ` (${percent(coverage.lines)} of lines)` : ''}${carriedFrom ? ', carried over' : ''}`;
  };
  return markdownTable([
    ['PHP', ...columns.map(prose)],
    ...rows.map((row) => [`**${prose(row.label)}**`, ...row.cells.map(entry)]),
  ]);
}

function coverageOf({ coverage, patch = {}, gate }: RunRecord): (string | undefined)[] {
  return [
    ...Object.entries(coverage).map(([php, totals]) => `**Coverage of ${prose(php)}:** ${describeTotals(totals)}`),
    ...Object.entries(patch).flatMap(([php, one]) => {
      const ranges = [...one.notRun, ...one.partlyRun];
      const rows = ranges.slice(0, SHOWN.ranges).map((range) => [code(placeOf(range)), prose(describeRange(range))]);
      return [
        `**Patch coverage of ${prose(php)}:** ${prose(describePatch(one))}`,
        ranges.length > 0 ? markdownTable([['Changed lines', 'Reach'], ...rows]) : undefined,
        ranges.length > rows.length ? `And ${count(ranges.length - rows.length, 'more place')}.` : undefined,
      ];
    }),
    gate && `**Gate:** ${prose(describeGate(gate))}`,
  ];
}

function listOf(title: string, items: readonly string[]): string | false {
  const more = items.length > SHOWN.tests ? [`and ${items.length - SHOWN.tests} more`] : [];
  return (
    items.length > 0 &&
    `### ${title}\n\n${[...items.slice(0, SHOWN.tests), ...more].map((item) => `- ${item}`).join('\n')}`
  );
}

function causeSection({ title, notes, tests }: CauseGroup): string {
  const more = tests.length > SHOWN.names ? [`and ${(tests.length - SHOWN.names).toLocaleString('en-US')} more`] : [];
  const list = [...tests.slice(0, SHOWN.names).map(code), ...more].map((item) => `- ${item}`).join('\n');
  return [`### ${prose(title)}`, list, ...notes.map(prose)].join('\n\n');
}

function failureSection({ test, status, reason, diff, mem, cells }: Failure, repro: string): string {
  // With the sign first, the lines get their colours.
  const lines = diffLines(diff, painter(false)).map((line) => line.replace(/^(\d+)([-+]) ?/, '$2 $1 '));
  return [
    `#### ${code(test)} ${status} in ${prose(cells.join(', '))}`,
    reason && !diff?.startsWith(reason) && codeBlock(reason),
    diff && codeBlock(lines.join('\n'), 'diff'),
    mem && codeBlock(diffLines(mem, painter(false)).join('\n')),
    codeBlock(repro, 'sh'),
  ]
    .filter(Boolean)
    .join('\n\n');
}
