import { compareText, groupBy } from '../../core/order.js';
import type { History } from '../../store/history/history.js';
import { ResultTable } from '../../store/read/result-table.js';
import type { ChunkWriter } from '../page/chunks.js';
import { printable } from '../text.js';
import { type SiteChunks, TURN_FILES, type Turn, turnsFile } from './data.js';

/** Writes each test's last statuses and its changes. Its statuses on any night follow from those. */
export async function writeTestHistories(history: History, chunks: ChunkWriter<SiteChunks>): Promise<void> {
  const last = await history.lastResults();
  const parts = history.currentCells().flatMap(({ cell }) => last.get(cell.id) ?? []);
  const table = await ResultTable.of(parts);
  const turns = new Map<string, Turn[]>();
  for (const { id, cells, flips } of history.nights) {
    for (const { test, cells: positions, from, to, flaky } of flips) {
      const own = turns.get(test) ?? [];
      own.push({ night: id, cells: positions.flatMap((at) => cells[at]?.id ?? []), from, to, flaky });
      turns.set(test, own);
    }
  }
  const names = [...new Set([...table.tests, ...turns.keys()])].sort(compareText);
  const nightsWith = (wanted: (turn: Turn) => unknown): number[] =>
    names.map(
      (test) =>
        new Set(
          turns
            .get(test)
            ?.filter(wanted)
            .map(({ night }) => night),
        ).size,
    );
  const files = groupBy(
    [...turns].map(([test, own]) => [printable(test), own] as const),
    ([name]) => turnsFile(name),
  );
  for (let at = 0; at < TURN_FILES; at++) await chunks.write(`turns-${at}`, files.get(`turns-${at}`) ?? []);
  await chunks.write('tests', {
    cells: parts.map(({ cell }) => cell.id),
    names: names.map(printable),
    statuses: names.map((test) => table.codesOf(test)),
    changes: nightsWith(({ from, to }) => from !== to),
    flakes: nightsWith(({ flaky }) => flaky),
  });
}
