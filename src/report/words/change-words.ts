// The words for changes, which the terminal, notifications and the site share.

import { count, sample } from '../../core/text/quantity.js';
import type { ChangeKind, ChangeList, Night, Regression } from '../../results/schemas/night.js';

export const CHANGE_TITLES: Readonly<Record<ChangeKind, string>> = {
  newFailures: 'New failures',
  newlySkipped: 'Newly skipped',
  fixed: 'Fixed',
  stillFailing: 'Still failing',
  flaky: 'Flaky',
  added: 'Added tests',
  removed: 'Removed tests',
  slower: 'Much slower',
  newWarnings: 'New compiler warnings',
  coverage: 'Coverage',
  commits: 'Commits',
  updates: 'Packages and images that changed',
};

export function totalOf(lists: readonly ChangeList[], kind: ChangeKind): number {
  return lists.find((list) => list.kind === kind)?.total ?? 0;
}

/** `1 new failure`, `2 newly skipped`, `3 fixed` */
export function changePhrases(lists: readonly ChangeList[]): string[] {
  const phrase = (kind: ChangeKind, words: (total: number) => string): string[] =>
    totalOf(lists, kind) > 0 ? [words(totalOf(lists, kind))] : [];
  return [
    ...phrase('newFailures', (total) => count(total, 'new failure')),
    ...phrase('newlySkipped', (total) => `${count(total, 'test')} newly skipped`),
    ...phrase('fixed', (total) => `${count(total, 'test')} fixed`),
  ];
}

/** What is worth telling of a night, in a line. Empty if nothing is. */
export function headlineOf({
  changes,
  broken,
  repaired,
  newlyIdle,
}: Pick<Night, 'changes' | 'broken' | 'repaired' | 'newlyIdle'>): string {
  const stopped = broken.flatMap(({ cells }) => cells);
  return [
    ...(newlyIdle ? ['nothing was tested'] : []),
    ...(broken.length > 0 ? [`${sample(stopped, 2) || 'the run'} did not finish`] : []),
    ...changePhrases(changes),
    ...(repaired.length > 0 ? [`${sample(repaired, 2)} finished again`] : []),
    ...(totalOf(changes, 'updates') > 0 ? ["PHP's package or image changed"] : []),
  ].join(', ');
}

export function suspectLines({ suspects = [] }: Regression): string[] {
  const lines = suspects.map(({ commit, subject, author }) => `${commit.slice(0, 10)} ${subject} (${author})`);
  if (lines.length < 2) return lines.map((line) => `Broken by ${line}`);
  return [`Broken by one of ${count(lines.length, 'commit')}, some of which cannot be tested:`, ...lines.slice(0, 5)];
}
