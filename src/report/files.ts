import { join } from 'node:path';
import { writeAtomically } from '../core/atomic-file.js';
import type { Run } from '../store/run-reader.js';
import { exportRun } from './export/formats.js';
import { writePage } from './page/write.js';

/** Writes what a run folder has for people and CI systems: junit.xml, summary.md and the page. */
export async function writeReports(run: Run): Promise<void> {
  await writeAtomically(join(run.folder, 'junit.xml'), exportRun(run, 'junit'));
  await writeAtomically(join(run.folder, 'summary.md'), exportRun(run, 'markdown'));
  await writePage(run);
}
