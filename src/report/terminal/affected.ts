import { groupBy } from '../../core/order.js';
import { count } from '../../core/text/quantity.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import type { Paint } from '../text.js';
import { rows, section } from './blocks.js';

const SHOWN = 12;

/** Why `--affected` chose what it did. Cells that agree share a section. */
export function affectedSections({ cells }: RunRecord, paint: Paint): (string | false)[] {
  const alike = groupBy(
    cells.filter(({ affected }) => affected),
    ({ affected }) => JSON.stringify(affected),
  );
  return [...alike.values()].map((own) => {
    const { leftOut = 0, reasons = [] } = own[0]?.affected ?? {};
    const widest = reasons.toSorted((a, b) => b.tests - a.tests);
    const lines = rows(
      widest.slice(0, SHOWN).map(({ path, why, tests }) => [count(tests, 'test'), path ? `${path}: ${why}` : why]),
    );
    const more = reasons.length > SHOWN ? [`  and ${count(reasons.length - SHOWN, 'more file')}: see run.json`] : [];
    const title = `Affected in ${own.map(({ id }) => id).join(', ')}, with ${count(leftOut, 'test')} left out`;
    return section(title, reasons.length > 0 ? [...lines, ...more] : ['  Nothing has changed.'], paint);
  });
}
