import { writeReports } from '../report/files.js';
import { runMatrix } from '../run/run.js';
import type { Run } from '../store/read/run-reader.js';

/** Builds and tests every cell of a matrix, and adds the reports. What goes wrong in a cell is recorded, not thrown. */
export async function runAndReport(...args: Parameters<typeof runMatrix>): Promise<Run> {
  return writeReports(await runMatrix(...args));
}
