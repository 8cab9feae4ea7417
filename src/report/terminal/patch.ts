import { count } from '../../core/text/quantity.js';
import type { PatchRange } from '../../results/schemas/coverage.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { type Paint, printable } from '../text.js';
import { describePatch, describeRange, placeOf } from '../words/patch-words.js';
import { rows } from './blocks.js';

const SHOWN_RANGES = 40;

/** For each source, the changed lines that no cell ran, and those that only some did. */
export function patchSections({ patch = {} }: RunRecord, paint: Paint): string[] {
  return Object.entries(patch).map(([php, one]) => {
    const listed = (ranges: readonly PatchRange[]): string[] => [
      ...rows(ranges.slice(0, SHOWN_RANGES).map((range) => [placeOf(range), describeRange(range)])),
      ...(ranges.length > SHOWN_RANGES
        ? [`  and ${count(ranges.length - SHOWN_RANGES, 'more place')}: see the page`]
        : []),
    ];
    const title = printable(`Patch coverage of ${php}: ${describePatch(one)}`);
    return [paint('bold', title), ...listed(one.notRun), ...listed(one.partlyRun)].join('\n');
  });
}
