import type { Comparison } from '../../analysis/comparison.js';
import { count, sample } from '../../core/text/quantity.js';
import type { ChangeList } from '../../results/schemas/night.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { isFinished } from '../../results/verdict.js';
import { type Paint, printable } from '../text.js';
import { changeLists } from '../words/change-lists.js';
import { CHANGE_TITLES, changePhrases, totalOf } from '../words/change-words.js';
import { paragraphs, rows, section, warningLines } from './blocks.js';

export const SHOWN_CHANGES = 20;

export function formatComparison(
  comparison: Comparison,
  [before, after]: readonly [RunRecord, RunRecord],
  all: boolean,
  paint: Paint,
): string {
  const limit = all ? Number.POSITIVE_INFINITY : SHOWN_CHANGES;
  const lists = changeLists(comparison, limit);
  const isBad = totalOf(lists, 'newFailures') > 0 || after.status === 'incomplete';
  const phrases = [
    ...(after.status === 'incomplete' ? [after.nothingRan ? 'NOTHING WAS TESTED' : 'INCOMPLETE'] : []),
    ...(totalOf(lists, 'newFailures') > 0 ? [] : ['no new failures']),
    ...changePhrases(lists),
  ];
  const tone = isBad ? 'red' : totalOf(lists, 'newlySkipped') > 0 ? 'yellow' : 'green';
  const headline = phrases.join(', ').replace(/^n/, 'N');
  const about = ({ id, startedAt }: RunRecord): string => `${id} (${startedAt.slice(0, 16).replace('T', ' ')} UTC)`;
  const paired = comparison.cells.flatMap(({ id, against }) => (against ? [{ id, against: against.cell }] : []));
  const renamed = paired.filter(({ id, against }) => id !== against).map(({ id, against }) => `${against} with ${id}`);
  const note = (cells: readonly { readonly id: string }[], words: string): string[] =>
    cells.length > 0
      ? [
          `${sample(
            cells.map(({ id }) => id),
            6,
          )} ${words}`,
        ]
      : [];
  return paragraphs([
    `${paint('bold', paint(tone, headline))}\n${printable(`  From ${about(before)} to ${about(after)}, in ${count(paired.length, 'cell')}${renamed.length > 0 ? `: ${sample(renamed)}` : ''}`)}`,
    warningLines(
      [
        ...note(
          before.cells.filter((cell) => !isFinished(cell)),
          'did not finish in the earlier run',
        ),
        ...note(
          after.cells.filter((cell) => !isFinished(cell)),
          'did not finish in the later run',
        ),
        ...note(
          before.cells.filter(({ id }) => !paired.some(({ against }) => against === id)),
          'ran only in the earlier run',
        ),
        ...note(
          comparison.cells.filter(({ against }) => !against),
          'ran only in the later run, so any failure there is new',
        ),
      ],
      paint,
    ),
    ...changeSections(lists, limit, paint),
  ]);
}

export function changeSections(lists: readonly ChangeList[], limit: number, paint: Paint): (string | false)[] {
  return lists.map((list) =>
    section(`${CHANGE_TITLES[list.kind]} (${list.total.toLocaleString('en-US')})`, changeLines(list, limit), paint),
  );
}

export function changeLines({ total, items }: ChangeList, limit: number): string[] {
  const shown = items.slice(0, limit);
  const lines = rows(
    shown.map(({ name, cells, note = '' }) => [name, ...(cells.length > 0 ? [sample(cells, 4)] : []), note]),
  );
  return total > shown.length ? [...lines, `  and ${(total - shown.length).toLocaleString('en-US')} more`] : lines;
}
