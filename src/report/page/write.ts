import { existsSync } from 'node:fs';
import { chmod, mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { PhpMatrixError } from '../../core/error.js';
import { followLinks } from '../../core/files/atomic-file.js';
import { packageVersion } from '../../core/files/package-files.js';
import { pagePath } from '../../store/paths.js';
import { coveredSources } from '../../store/read/coverage-reader.js';
import { ResultTable } from '../../store/read/result-table.js';
import type { Run } from '../../store/read/run-reader.js';
import { numberedGrid } from '../grid-layout.js';
import { headlineOf } from '../words/headline.js';
import { Findings, writeCells } from './cells.js';
import { ChunkWriter } from './chunks.js';
import { writeCoverage } from './coverage.js';
import type { Chunks, SourceSummary } from './data.js';
import { writeShell } from './shell.js';
import { writeTests } from './tests.js';

/** Marks a `data` folder as ours to replace. */
const MARKER = 'made-by-phpmatrix.txt';

/** Writes a run's page, `index.html` and `data/`, by default into the run. Gives the path of index.html. */
export async function writePage(run: Run, folder: string = dirname(pagePath(run.folder))): Promise<string> {
  const table = await ResultTable.read(run);
  const page = await followLinks(join(folder, 'index.html'));
  const chunks = new ChunkWriter<Chunks>(await emptyDataFolder(folder));
  const findings = new Findings();
  const { failing, ...tests } = await writeTests(run, table, chunks, (test, outcome) => findings.add(test, outcome));
  await writeCells(run, table, findings, chunks);
  const sources: SourceSummary[] = [];
  for (const php of coveredSources(run)) sources.push(await writeCoverage(run, php, sources.length, chunks));

  const { invocation: _, ...record } = run.record;
  const verdict = headlineOf(record, failing);
  const grid = numberedGrid(record.cells);
  await chunks.write('overview', { run: record, verdict, grid, ...tests, sources });
  await chunks.finish();
  await writeShell(folder, {
    app: 'report',
    title: `${verdict.word} · phpmatrix`,
    version: keyOf([record, packageVersion()]).slice(0, 8),
    withoutScripts: `${verdict.word}${verdict.rest}. The rest of this report needs JavaScript.`,
  });
  if (page.stats) await chmod(page.path, page.stats.mode & 0o7777);
  return join(folder, 'index.html');
}

async function emptyDataFolder(folder: string): Promise<string> {
  const [page, data] = [join(folder, 'index.html'), join(folder, 'data')];
  const taken = existsSync(join(data, MARKER)) ? undefined : [page, data].find(existsSync);
  if (taken) throw new PhpMatrixError('usage', `${taken} exists, and is not a page of ours`, 'Choose another folder.');
  // Until the page is whole again, there is none.
  await rm((await followLinks(page)).path, { force: true });
  await rm(data, { recursive: true, force: true });
  await mkdir(data, { recursive: true });
  await writeFile(join(data, MARKER), 'This folder is replaced whenever the page is written.\n');
  return data;
}
