import type { Bisection, BisectStep } from '../../analysis/bisection.js';
import { count } from '../../core/text/quantity.js';
import type { Commit } from '../../results/schemas/night.js';
import { type Paint, printable, table } from '../text.js';
import { barred, diffLines, paragraphs, warningLines } from './blocks.js';

const COLOURS = { good: 'green', bad: 'red', skip: 'yellow' } as const;

/** The guilty commit, how the test fails there, and every commit that was tried. */
export function formatBisection({ test, cell, firstBad, suspects, steps, warnings }: Bisection, paint: Paint): string {
  const short = ({ commit }: Commit): string => commit.slice(0, 10);
  const headline = firstBad
    ? `${short(firstBad)} broke ${test} in ${cell}`
    : `One of ${count(suspects.length, 'commit')} broke ${test} in ${cell}, and those that cannot be tested hide which`;
  const diff = steps.find(({ commit }) => commit === suspects[0]?.commit)?.diff;
  const note = ({ mark, reason }: BisectStep): string =>
    mark === 'skip' || reason.includes(':') ? printable(reason).split(/\n\s*/, 2).join(': ') : '';
  return paragraphs([
    paint('bold', printable(headline)),
    suspects
      .map(({ commit, subject, author, date }) =>
        printable(`  ${commit}\n  ${subject}\n  ${author}, ${date.slice(0, 10)}`),
      )
      .join('\n\n'),
    barred(diffLines(diff, paint), paint).join('\n'),
    table(
      steps.map((step) => [
        paint(COLOURS[step.mark], step.mark),
        short(step),
        printable(step.subject.slice(0, 60)),
        note(step),
      ]),
    ),
    warningLines(warnings, paint),
  ]);
}
