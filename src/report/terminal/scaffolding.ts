import type { Scaffolding } from '../../analysis/scaffolding.js';
import { count, share } from '../../core/text/quantity.js';
import { quoted } from '../../core/text/quote.js';
import { isFailure } from '../../results/test-status.js';
import { type Paint, printable } from '../text.js';
import { errorBlocks, labelled, paragraphs, rows, section, shownPath } from './blocks.js';

export function formatScaffolding(result: Scaffolding, paint: Paint, cwd: string): string {
  const { signature, recordedIn, reach, written, kept, errors } = result;
  const files = written.map(({ path, cases, intSize, cells }) => {
    const failing = Object.keys(cells).filter((cell) => isFailure(cells[cell] ?? 'missing'));
    const notes = [intSize && `${intSize * 8}-bit only`, failing.length > 0 && `FAILS in ${failing.join(', ')}`];
    return [shownPath(path, cwd), count(cases, 'call'), notes.filter(Boolean).join(', ')];
  });
  const leftOut = new Map(written.flatMap((file) => file.leftOut.map((one) => [one.case, one.reason] as const)));
  return paragraphs([
    paint('bold', printable(`Wrote ${count(written.length, 'test')} for ${signature}`)),
    rows(files).join('\n'),
    section('Left out, as comments', rows([...leftOut]), paint),
    section('Not replaced', rows(kept.map((path) => [shownPath(path, cwd)])), paint),
    ...errorBlocks(errors, paint),
    labelled([
      [
        'Reach',
        reach &&
          (reach.calls === 0
            ? 'NONE: no call gets to the function. See what they print, and mend the arguments.'
            : `They run ${share({ hit: reach.lines - reach.unreached, found: reach.lines })} lines of its C function.`),
      ],
      ['Review', `They expect what PHP printed in ${recordedIn.join(' and ')}, right or wrong.`],
      [
        'Note',
        recordedIn.length < 2 &&
          'Only one integer size was recorded. With amd64 and i386, a test is split where they differ.',
      ],
      ['Run', `phpmatrix run ${written.map(({ path }) => quoted(shownPath(path, cwd))).join(' ')}`],
    ]),
  ]);
}
