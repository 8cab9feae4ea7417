import type { Separation } from '../analysis/cause.js';
import type { Explanation } from '../analysis/explanation.js';
import { describeCause } from '../analysis/traits.js';
import { count } from '../core/quantity.js';
import { type Paint, printable } from './text.js';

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

/** Failing tests under their causes, the commonest first. */
export function causeSummary(tests: readonly (Explanation & { readonly test: string })[], paint: Paint): string {
  const groups = new Map<string, { notes: string[]; names: string[] }>();
  for (const explanation of tests) {
    const notes = [describeVerdict(explanation), describeDecider(explanation), explanation.onlyEmulated && EMULATED];
    const key = JSON.stringify(notes);
    const group = groups.get(key) ?? { notes: notes.filter((note) => typeof note === 'string'), names: [] };
    group.names.push(printable(explanation.test));
    groups.set(key, group);
  }
  const blocks = [...groups.values()]
    .sort((a, b) => b.names.length - a.names.length)
    .map(({ notes: [verdict = '', ...notes], names }) => {
      const title = names.length === 1 ? `1 test ${verdict}` : `Each of ${count(names.length, 'test')} ${verdict}`;
      const more =
        names.length > SHOWN_TESTS ? [`and ${(names.length - SHOWN_TESTS).toLocaleString('en-US')} more`] : [];
      const lines = [...names.slice(0, SHOWN_TESTS), ...more, ...notes.map((note) => paint('dim', printable(note)))];
      return [paint('bold', printable(title)), ...lines.map((line) => `  ${line}`)].join('\n');
    });
  return blocks.join('\n\n');
}
