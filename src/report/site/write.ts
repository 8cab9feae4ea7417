import { existsSync } from 'node:fs';
import { readdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { linkTree } from '../../core/files/link-tree.js';
import { packageVersion } from '../../core/files/package-files.js';
import { groupBy } from '../../core/order.js';
import type { History } from '../../store/history/history.js';
import { pagePath } from '../../store/paths.js';
import { numberedGrid } from '../grid-layout.js';
import { ChunkWriter } from '../page/chunks.js';
import { GENERATOR, writeShell } from '../page/shell.js';
import { headlineOf } from '../words/change-words.js';
import { siteUrl } from '../words/night-message.js';
import { badgesOf, statusOf } from './badges.js';
import { nightsFile, type SiteChunks } from './data.js';
import { feedOf } from './feed.js';
import { seriesOf } from './series.js';
import { writeTestHistories } from './tests.js';

/** Throws if the history folder has a site that is someone else's. */
export async function checkSite(folder: string): Promise<void> {
  const path = join(folder, 'site', 'index.html');
  if ((await unlessMissing(readFile(path, 'utf8')))?.includes(GENERATOR) === false)
    throw new PhpMatrixError('usage', `${path} exists, and is not a page of ours`, 'Choose another folder with --out.');
}

/** Brings `site/` up to date file by file, so that it can be read at every moment. Files that are not ours stay. */
export async function writeSite(history: History, url?: string): Promise<void> {
  const folder = join(history.folder, 'site');
  const { nights } = history;
  const reports = await syncReports(history, join(folder, 'reports'));
  const chunks = new ChunkWriter<SiteChunks>(join(folder, 'data'));
  await writeTestHistories(history, chunks);
  for (const [name, month] of groupBy(nights, ({ id }) => nightsFile(id)))
    await chunks.write(
      name,
      month.map(({ flips: _, images: __, ...night }) => ({ ...night, grid: numberedGrid(night.cells) })),
    );
  await chunks.finish();

  const current = history.currentCells();
  const badges = badgesOf(current, nights);
  for (const [path, svg] of badges) await writeAtomically(join(folder, path), svg);
  await writeAtomically(join(folder, 'feed.xml'), feedOf(nights, url));
  const cells = current.map(({ night, cell }) => ({ ...cell, night: night.id }));
  const status = statusOf(current, nights);
  await chunks.write('overview', {
    nights: nights.map((night) => ({
      ...{ id: night.id, startedAt: night.startedAt, status: night.status },
      ...{ headline: headlineOf(night), hasReport: reports.has(night.id) },
    })),
    ...{ status, error: nights.at(-1)?.error, cells, grid: numberedGrid(cells), ...seriesOf(nights) },
    ...{ badges: [...badges.keys()], url: url && siteUrl(url) },
  });
  await chunks.finish();
  await writeShell(folder, {
    ...{ app: 'site', title: 'Nightly builds · phpmatrix', feed: 'feed.xml' },
    version: keyOf([nights.at(-1)?.id, packageVersion()]).slice(0, 8),
    withoutScripts: `The last night's status: ${status}. The rest of this site needs JavaScript.`,
  });
}

/** The site has its own links to the kept runs' pages, so that it can be published alone. Gives their nights' ids. */
async function syncReports({ nights, runsFolder }: History, folder: string): Promise<Set<string>> {
  const pageOf = (id: string): string => pagePath(join(runsFolder, id));
  const kept = new Set(nights.map(({ id }) => id).filter((id) => existsSync(pageOf(id))));
  const present = (await unlessMissing(readdir(folder))) ?? [];
  for (const name of present.filter((one) => /^\d{8}-\d{6}-/.test(one) && !kept.has(one)))
    await rm(join(folder, name), { recursive: true, force: true });
  for (const id of [...kept].filter((one) => !present.includes(one))) {
    await linkTree(dirname(pageOf(id)), join(folder, `${id}.part`));
    await rename(join(folder, `${id}.part`), join(folder, id));
  }
  return kept;
}
