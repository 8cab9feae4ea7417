import type { SkipAudit } from '../../analysis/skips/skip-audit.js';
import type { Verification } from '../../analysis/skips/verification.js';
import { count } from '../../core/text/quantity.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { hasEnded } from '../../results/verdict.js';
import { type Paint, printable } from '../text.js';
import { paragraphs, rows, section, warningLines } from './blocks.js';
import { verificationBlocks } from './verification.js';

const SHOWN = { changes: 8, reasons: 15, testsPerReason: 3, tests: 10 };
/** php-src says this in some thirty ways. */
const WINDOWS_ONLY =
  /^(?:(?:this|test|is|do|run|only|valid|for|on|platforms?)\W+)*windows(?:\W+(?:only|tests?|platforms?))*$/i;

export interface SkipsView {
  readonly record: RunRecord;
  readonly audit: SkipAudit;
  readonly verification: Verification | undefined;
  /** Whether to list everything, however long. */
  readonly all: boolean;
}

type Shorten = (lines: readonly string[], limit: number, indent?: string) => readonly string[];

export function formatSkips({ record, audit, verification, all }: SkipsView, paint: Paint): string {
  const shorten: Shorten = (lines, limit, indent = '  ') => {
    if (all || lines.length <= limit + 1) return lines;
    return [...lines.slice(0, limit), paint('dim', `${indent}and ${lines.length - limit} more (--all lists them)`)];
  };
  const { neverRun, changes, broken, noCounterpart } = audit;
  const onlyFor = (size: number, other: number): string | false => {
    const tests = rows(noCounterpart.filter(({ intSize }) => intSize * 8 === size).map(({ test }) => [test]));
    const title = `Only for ${size}-bit, with no ${other}-bit counterpart: ${count(tests.length, 'test')}`;
    return section(title, shorten(tests, SHOWN.tests), paint);
  };
  const ids = record.cells.map(({ id }) => id).join(', ');
  const remedies = rows(changes.map(({ change, tests }) => [`${change}: ${count(tests, 'test')}`]));
  const partial = `this run has only the failures of ${record.rerunOf}. Name that run to audit all of it.`;

  return paragraphs([
    !hasEnded(record) && paint('red', 'INCOMPLETE: the run did not finish, so this audit is partial'),
    paint(
      'bold',
      `${neverRun.length.toLocaleString('en-US')} of ${count(audit.tests, 'test')} ran in no cell (${printable(ids)})`,
    ),
    record.rerunOf !== undefined && warningLines([partial], paint),
    section('What would run them, going by their guards', shorten(remedies, SHOWN.changes), paint),
    section('Why they were skipped', shorten(byReason(neverRun, shorten), SHOWN.reasons), paint),
    section(`Broken guards: ${broken.length}`, rows(broken.map(({ test, problem }) => [test, problem])), paint),
    onlyFor(64, 32),
    onlyFor(32, 64),
    ...(verification
      ? verificationBlocks(verification, paint)
      : [paint('dim', '--verify tries each skipped test without its guard.')]),
  ]);
}

function byReason(neverRun: SkipAudit['neverRun'], shorten: Shorten): string[] {
  const groups = new Map<string, string[]>();
  for (const { test, reason } of neverRun) {
    const key = WINDOWS_ONLY.test(reason) ? 'Windows only' : reason;
    const tests = groups.get(key) ?? [];
    tests.push(`    ${printable(test)}`);
    groups.set(key, tests);
  }
  return [...groups]
    .sort((a, b) => b[1].length - a[1].length)
    .map(([reason, tests]) => {
      const title = `  ${printable(reason)} (${count(tests.length, 'test')})`;
      return [title, ...shorten(tests, SHOWN.testsPerReason, '    ')].join('\n');
    });
}
