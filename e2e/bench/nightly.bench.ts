import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { concludeNight, nightlyRun, sampleNight } from '../../src/testing/sample-night.js';
import { openPage } from '../support/browser.js';
import { measure, reach } from './measure.js';
import { syntheticCells, TESTS } from './synthetic.js';

const DAY_MS = 86_400_000;

/** Two nights are worked out in full. The 363 before them are copies of the second's summary, with other tests. */
async function syntheticYear(folder: string): Promise<void> {
  const dayAt = (age: number) => new Date(Date.now() - age * DAY_MS).toISOString();
  await sampleNight(folder, syntheticCells(0), { startedAt: dayAt(2) });
  const { night, history } = await sampleNight(folder, syntheticCells(1), { startedAt: dayAt(1) });
  for (let age = 3; age <= 365; age++) {
    const other = (_: string, at: string) => TESTS[(Number(at) + age * 37) % TESTS.length];
    const copy = JSON.parse(JSON.stringify(night).replace(/ext\/e\d+\/tests\/case_(\d+)\.phpt/g, other));
    const startedAt = dayAt(age);
    await history.save({ ...copy, startedAt, id: `${startedAt.slice(0, 10).replaceAll('-', '')}-021700-000000` });
  }
}

test('a year of nights with 20,000 tests in 24 cells', async () => {
  const folder = tempFolder();
  await syntheticYear(folder);
  const runs = [];
  for (const night of [2, 3, 4]) runs.push(await nightlyRun(folder, syntheticCells(night)));
  const adding = await measure('adding a night', 3, (round) => concludeNight(folder, runs[round], { keep: 2 }));

  const url = pathToFileURL(join(folder, 'site/index.html')).href;
  const page = await openPage(url);
  const opening = await measure('the overview, with its plots', 5, () => reach(page, url, 'canvas'));
  await measure("one test's history", 5, () => reach(page, `${url}#/test/${TESTS[0]}`, '.timeline'));
  expect([adding < 10_000, opening < 1000]).toEqual([true, true]);
});
