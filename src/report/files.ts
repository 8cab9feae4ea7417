import { join } from 'node:path';
import { messageOf } from '../core/error.js';
import { writeAtomically } from '../core/files/atomic-file.js';
import type { Run } from '../store/read/run-reader.js';
import { exportRun } from './export/formats.js';
import { writePage } from './page/write.js';

/**
 * Writes what a run folder has for people and CI systems: junit.xml, summary.md and the page. The run has its verdict
 * by now, so it is given back with a warning for each that cannot be written.
 */
export async function writeReports(run: Run): Promise<Run> {
  const reports = {
    'junit.xml': () => writeAtomically(join(run.folder, 'junit.xml'), exportRun(run, 'junit')),
    'summary.md': () => writeAtomically(join(run.folder, 'summary.md'), exportRun(run, 'markdown')),
    'the page': () => writePage(run),
  };
  const warnings = [...run.record.warnings];
  for (const [name, write] of Object.entries(reports))
    await write().catch((error: unknown) => warnings.push(`cannot write ${name}: ${messageOf(error)}`));
  return { ...run, record: { ...run.record, warnings } };
}
