import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { sampleRun } from '../../src/testing/sample-run.js';
import { openPage } from '../support/browser.js';
import { phpmatrix } from '../support/cli.js';
import { measure, reach } from './measure.js';
import { syntheticCells } from './synthetic.js';

test('the page of 20,000 tests in 24 cells', async () => {
  const cwd = tempFolder();
  const run = await sampleRun(cwd, syntheticCells());
  await measure('writing it', 3, () => phpmatrix(cwd, ['report', '--format', 'html']));
  const url = pathToFileURL(`${run.folder}/report/index.html`).href;
  const page = await openPage(url);
  expect(await measure('the overview', 5, () => reach(page, url, 'a.tile'))).toBeLessThan(1000);
  await measure('the list of tests', 5, () => reach(page, `${url}#/tests`, 'tbody tr'));
  const filter = async (round: number) => {
    await page.keyboard.insertText('e_123'[round]);
    await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
  };
  await page.focus('input[type=search]');
  expect(await measure('a key in the search field, until painted', 5, filter)).toBeLessThan(100);
  expect(await page.innerText('[role=status]')).toBe('111 of 20,000 tests');
});
