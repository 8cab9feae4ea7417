import type { Comparison, Place } from '../../analysis/comparison.js';
import { groupBy } from '../../core/order.js';
import { percent, share } from '../../core/text/quantity.js';
import type { ChangeKind, ChangeList } from '../../results/schemas/night.js';
import { printable } from '../text.js';

type Item = ChangeList['items'][number];

const MAX_NOTE = 300;

/** The parts of a comparison that are not empty, with each test once, and at most `limit` items in each. */
export function changeLists(comparison: Comparison, limit: number, flaky: readonly Place[] = []): ChangeList[] {
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(ms < 1000 ? 2 : 1)} s`;
  const all: Readonly<Record<ChangeKind, readonly Item[]>> = {
    newFailures: byTest(
      comparison.newFailures,
      ({ reason, was }) => reason ?? (was === 'skipped' ? 'was skipped' : ''),
    ),
    newlySkipped: byTest(comparison.newlySkipped, ({ reason }) => reason),
    fixed: byTest(comparison.fixed),
    stillFailing: byTest(
      comparison.stillFailing.toSorted((a, b) => Date.parse(a.since) - Date.parse(b.since)),
      ({ since, known }) => `since ${since.slice(0, 10)}${known ? ', known' : ''}`,
    ),
    flaky: byTest(flaky),
    added: byTest(comparison.added),
    removed: byTest(comparison.removed),
    slower: byTest(
      comparison.slower.toSorted((a, b) => b.afterMs - b.beforeMs - (a.afterMs - a.beforeMs)),
      ({ beforeMs, afterMs }) => `${seconds(beforeMs)} → ${seconds(afterMs)}`,
    ),
    newWarnings: [...groupBy(comparison.newWarnings, ({ file, line, message }) => `${file}:${line}\n${message}`)].map(
      ([key, same]) => ({
        name: key.split('\n')[0] ?? '',
        cells: same.map(({ cell }) => cell),
        note: same[0]?.message,
      }),
    ),
    coverage: comparison.coverage
      .filter(({ before, after }) => percent(before) !== percent(after))
      .map(({ php, folder, before, after }) => ({
        name: folder === '.' ? php : `${php} ${folder}`,
        cells: [],
        note: `${percent(before)} → ${percent(after)} (${share(after)} lines)`,
      })),
    updates: [...groupBy(comparison.updates ?? [], ({ from, to }) => `${from} → ${to}`)].map(([name, same]) => ({
      name,
      cells: same.map(({ cell }) => cell),
    })),
    commits: comparison.commits.flatMap(({ php, from, to, commits, error }) => {
      const none = { name: `${php} ${from.slice(0, 10)}..${to.slice(0, 10)}`, cells: [] };
      if (commits.length === 0) return [{ ...none, note: error ? `cannot be listed: ${error}` : 'goes back' }];
      return commits.map(({ commit, subject, author }) => ({
        name: `${php} ${commit.slice(0, 10)}`,
        cells: [],
        note: `${subject} (${author})`,
      }));
    }),
  };
  const shown = ({ name, cells, note }: Item): Item => ({
    ...{ name: printable(name), cells },
    note: note ? printable(note.slice(0, MAX_NOTE)).replaceAll('\n', ' ') : undefined,
  });
  return (Object.keys(all) as ChangeKind[])
    .map((kind) => ({ kind, total: all[kind].length, items: all[kind].slice(0, limit).map(shown) }))
    .filter(({ total }) => total > 0);
}

/** The note is that of the test's first cell. */
function byTest<T extends Place>(places: readonly T[], noteOf?: (place: T) => string | undefined): Item[] {
  return [...groupBy(places, ({ test }) => test)].map(([name, same]) => ({
    name,
    cells: same.map(({ cell }) => cell),
    note: same[0] && noteOf?.(same[0]),
  }));
}
