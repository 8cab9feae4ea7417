import { readTestMap, type TestMap } from '../../impact/test-map.js';
import { cellPath } from '../paths.js';
import type { Run } from './run-reader.js';

/** Those that `--per-test` left in a run, for all of its sources or for one. */
export async function* testMapsOf({ folder, record }: Run, php?: string): AsyncGenerator<TestMap> {
  for (const cell of record.cells.filter((one) => php === undefined || one.php === php)) {
    const map = await readTestMap(cellPath(folder, cell.id, 'test-map.gz'));
    if (map) yield map;
  }
}
