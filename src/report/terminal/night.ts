import { join } from 'node:path';
import type { Night } from '../../results/schemas/night.js';
import { type Paint, printable } from '../text.js';
import { headlineOf } from '../words/change-words.js';
import { regressionBlock } from '../words/night-message.js';
import { labelled, paragraphs, shownPath } from './blocks.js';
import { changeSections, SHOWN_CHANGES } from './comparison.js';

/** What a night adds to its run's report. `notified` has a line for each notification. */
export function formatNight(
  night: Night,
  folder: string,
  notified: readonly string[],
  paint: Paint,
  cwd: string,
): string {
  return paragraphs([
    night.error !== undefined && `${paint('bold', paint('red', 'INCOMPLETE'))}: ${printable(night.error)}`,
    paint('bold', printable(`News: ${headlineOf(night) || 'none'}`)),
    ...night.regressions.map((regression) => printable(regressionBlock(regression))),
    ...changeSections(night.changes, SHOWN_CHANGES, paint),
    labelled([
      ['Notified', notified.join('\n')],
      ['Site', shownPath(join(folder, 'site', 'index.html'), cwd)],
    ]),
  ]);
}
