import type { Run } from '../../store/read/run-reader.js';
import { jsonText } from '../text.js';
import { exportedResults } from './results.js';

/** run.json, with `folder`, and in each cell its `results`. */
export async function* formatJson(run: Run): AsyncGenerator<string> {
  const { cells, ...rest } = run.record;
  const opened = (fields: object, list: string): string => `${jsonText(fields).slice(0, -1)},"${list}":[`;
  yield opened({ ...rest, folder: run.folder }, 'cells');
  for (const [at, cell] of cells.entries()) {
    const results = (await exportedResults(run, cell)).map((result) => `\n${jsonText(result)}`);
    yield `${at > 0 ? ',' : ''}\n${opened(cell, 'results')}${results.join(',')}]}`;
  }
  yield ']}\n';
}
