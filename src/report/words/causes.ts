import { describeCause } from '../../analysis/causes/traits.js';
import { groupBy } from '../../core/order.js';
import { count } from '../../core/text/quantity.js';
import type { Explanation, Separation } from '../../results/schemas/repro.js';
import { type Paint, printable } from '../text.js';

const SHOWN_TESTS = 5;
const SHOWN_CANDIDATES = 4;
export const EMULATED = 'Every failing cell is emulated, so the emulator could be the cause.';

/** What follows a test's name. */
export function describeVerdict({ verdict, cause, candidates }: Explanation): string {
  if (verdict === 'passes') return 'passes wherever it runs';
  if (verdict === 'untested') return 'was not tested in any cell';
  if (verdict === 'flaky') return 'is flaky: it passes and fails in the same cell';
  if (verdict === 'everywhere') return 'fails wherever it runs, so these cells point to no cause';
  if (cause) return `fails only where ${describeCause(cause)}`;
  if (!candidates) return 'fails in some cells, and no fact or pair of facts sets them apart';
  return `fails ${describeCandidates(candidates)}: these cells cannot tell which`;
}

export function describeCandidates(candidates: NonNullable<Separation['candidates']>): string {
  const shown = candidates.slice(0, SHOWN_CANDIDATES).map((one) => `where ${describeCause(one)}`);
  const more = candidates.length - shown.length;
  return `either ${shown.join(', or ')}${more > 0 ? `, or for ${count(more, 'other reason')}` : ''}`;
}

export function describeDecider({ decidingCell }: Separation): string | undefined {
  if (!decidingCell) return undefined;
  const { id, failsIf } = decidingCell;
  return `${id} would decide: it fails there if what matters is that ${failsIf.map(describeCause).join(', or that ')}.`;
}

export interface CauseGroup {
  /** `Each of 3 tests fails only where …` */
  readonly title: string;
  readonly notes: readonly string[];
  readonly tests: readonly string[];
}

/** Failing tests under their causes, the commonest first. */
export function causeGroups(tests: readonly (Explanation & { readonly test: string })[]): CauseGroup[] {
  const groups = groupBy(tests, (one) =>
    JSON.stringify([describeVerdict(one), describeDecider(one), one.onlyEmulated && EMULATED].filter(Boolean)),
  );
  return [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([key, members]) => {
      const [verdict, ...notes] = JSON.parse(key) as string[];
      const title = members.length === 1 ? `1 test ${verdict}` : `Each of ${count(members.length, 'test')} ${verdict}`;
      return { title, notes, tests: members.map(({ test }) => test) };
    });
}

export function causeSummary(tests: readonly (Explanation & { readonly test: string })[], paint: Paint): string {
  const blocks = causeGroups(tests).map(({ title, notes, tests: names }) => {
    const more = names.length > SHOWN_TESTS ? [`and ${(names.length - SHOWN_TESTS).toLocaleString('en-US')} more`] : [];
    const shown = names.slice(0, SHOWN_TESTS).map(printable);
    const lines = [...shown, ...more, ...notes.map((note) => paint('dim', printable(note)))];
    return [paint('bold', printable(title)), ...lines.map((line) => `  ${line}`)].join('\n');
  });
  return blocks.join('\n\n');
}
