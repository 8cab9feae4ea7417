import type { SkipAudit } from '../analysis/skip-audit.js';
import type { Verification } from '../analysis/verification.js';
import { count } from '../core/quantity.js';
import type { RunRecord } from '../store/record.js';
import { errorBlocks, paragraphs, warningLines } from './blocks.js';
import { type Paint, printable, table } from './text.js';

const SHOWN = { changes: 8, reasons: 15, testsPerReason: 3, tests: 10 };

export interface SkipsView {
  readonly record: RunRecord;
  readonly audit: SkipAudit;
  readonly verification: Verification | undefined;
  /** Whether to list everything, however long. */
  readonly all: boolean;
}

export function formatSkips({ record, audit, verification, all }: SkipsView, paint: Paint): string {
  const first = (lines: readonly string[], limit: number, indent = '  '): string[] =>
    all || lines.length <= limit + 1
      ? [...lines]
      : [...lines.slice(0, limit), paint('dim', `${indent}and ${lines.length - limit} more (--all lists them)`)];
  const section = (title: string, lines: readonly string[]): string | false =>
    lines.length > 0 && [paint('bold', title), ...lines].join('\n');
  const rows = (cells: readonly (readonly string[])[]): string[] =>
    cells.length > 0
      ? table(cells.map((row) => row.map((text) => printable(text).replaceAll('\n', ' ')))).split('\n')
      : [];
  const { neverRun, changes, broken, noCounterpart } = audit;

  const byReason = new Map<string, string[]>();
  for (const { test, reason } of neverRun)
    byReason
      .set(reason, byReason.get(reason) ?? [])
      .get(reason)
      ?.push(test);
  const reasons = [...byReason]
    .sort((a, b) => b[1].length - a[1].length)
    .map(([reason, tests]) =>
      [
        `  ${printable(reason)} (${count(tests.length, 'test')})`,
        ...first(
          tests.map((test) => `    ${printable(test)}`),
          SHOWN.testsPerReason,
          '    ',
        ),
      ].join('\n'),
    );
  const onlyFor = (size: number): string | false => {
    const tests = noCounterpart.filter(({ intSize }) => intSize === size).map(({ test }) => `  ${printable(test)}`);
    return section(
      `Only for ${size * 8}-bit, with no ${size === 8 ? 32 : 64}-bit counterpart: ${count(tests.length, 'test')}`,
      first(tests, SHOWN.tests),
    );
  };
  const unfinished = record.cells
    .filter(({ status }) => status !== 'passed' && status !== 'failed')
    .map(({ id }) => id);
  const headline = `${neverRun.length.toLocaleString('en-US')} of ${count(audit.tests, 'test')} ran in no cell (${record.cells.map(({ id }) => id).join(', ')})`;

  return paragraphs([
    record.status === 'incomplete' &&
      paint(
        'red',
        `INCOMPLETE: the run did not finish${unfinished.length > 0 ? ` in ${unfinished.join(', ')}` : ''}, so this audit is partial`,
      ),
    paint('bold', headline),
    record.rerunOf !== undefined &&
      warningLines([`this run has only the failures of ${record.rerunOf}. Name that run to audit all of it.`], paint),
    section(
      'What would run them, going by their guards',
      first(
        changes.map(({ change, tests }) => `  ${printable(change)}: ${count(tests, 'test')}`),
        SHOWN.changes,
      ),
    ),
    section('Why they were skipped', first(reasons, SHOWN.reasons)),
    section(`Broken guards: ${broken.length}`, rows(broken.map(({ test, problem }) => [test, problem]))),
    onlyFor(8),
    onlyFor(4),
    ...(verification
      ? verified(verification, paint, section, rows)
      : [paint('dim', '--verify tries each skipped test without its guard.')]),
  ]);
}

function verified(
  { tries, needless, needed, unverified, errors, warnings }: Verification,
  paint: Paint,
  section: (title: string, lines: readonly string[]) => string | false,
  rows: (cells: readonly (readonly string[])[]) => string[],
): (string | false)[] {
  const passes = tries === 1 ? 'passed' : `passed ${tries} times`;
  const listed = needless.map(({ test, cells, neededIn, reason }) => [
    test,
    cells.join(', '),
    `"${reason}"${neededIn.length > 0 ? `, needed in ${neededIn.join(', ')}` : ''}`,
  ]);
  const wild = needed.filter(({ outcome }) => /^(crashed|timed out|killed|was killed|stopped)/.test(outcome));
  return [
    section(
      `Needless guards: ${needless.length}. Without its guard, each test ${passes} in the cells named`,
      rows(listed),
    ) || paint('bold', 'No needless guard was found'),
    needless.length > 0 &&
      paint(
        'dim',
        'Read a test before you take its guard out: it may pass there without checking what it was written for.',
      ),
    section(
      `Needed guards: ${needed.length}${wild.length > 0 ? '. These hide more than a wrong output:' : ''}`,
      wild.length > 0
        ? rows(wild.map(({ test, cells, outcome }) => [test, cells.join(', '), outcome]))
        : needed.length > 0
          ? ['  Without its guard, each test fails wherever it is skipped.']
          : [],
    ),
    unverified.length > 0 &&
      `Not tried: ${count(unverified.length, 'test')} that are redirected, gone, or skipped by the runner itself. --json lists them.`,
    warningLines(warnings, paint),
    ...errorBlocks(errors, paint),
  ];
}
