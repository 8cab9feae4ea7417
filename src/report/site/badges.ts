import { makeBadge } from 'badge-maker';
import { percent } from '../../core/text/quantity.js';
import type { Night } from '../../results/schemas/night.js';
import type { RunStatus } from '../../results/schemas/run-record.js';
import { isAllSkipped, runStatusOf } from '../../results/verdict.js';
import type { LastSeenCell } from '../../store/history/history.js';

const LOOKS = {
  passed: { message: 'passing', color: 'green' },
  failed: { message: 'failing', color: 'red' },
  incomplete: { message: 'broken', color: 'red' },
  untested: { message: 'not tested', color: 'grey' },
} as const;

/** How some of the current cells stand. A last night that could not start, or tested nothing, leaves none of them green. */
export function statusOf(current: readonly LastSeenCell[], nights: readonly Night[]): RunStatus {
  const { error, nothingRan } = nights.at(-1) ?? {};
  return (error ?? nothingRan) === undefined ? runStatusOf(current.map(({ cell }) => cell)) : 'incomplete';
}

/** Each badge by its path. A branch that is no longer tested says so, and does not keep its last colour. */
export function badgesOf(current: readonly LastSeenCell[], nights: readonly Night[]): Map<string, string> {
  const statusBadge = (label: string, own: readonly LastSeenCell[]): string => {
    const status = statusOf(own, nights);
    const isIdle = own.every(({ cell }) => isAllSkipped(cell)) && nights.at(-1)?.error === undefined;
    return makeBadge({ label, ...LOOKS[isIdle ? 'untested' : status] });
  };
  const badges = new Map([['badges/status.svg', statusBadge('nightly', current)]]);
  for (const php of new Set(nights.flatMap(({ cells }) => cells.map((cell) => cell.php)))) {
    const own = current.filter(({ cell }) => cell.php === php);
    const lines = own[0]?.night.coverage[php];
    const figure = lines ? { message: percent(lines), color: 'blue' } : { message: 'unknown', color: 'grey' };
    badges.set(`badges/${php}/status.svg`, statusBadge(php, own));
    badges.set(`badges/${php}/coverage.svg`, makeBadge({ label: `${php} coverage`, ...figure }));
  }
  return badges;
}
