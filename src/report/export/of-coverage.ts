import { PhpMatrixError } from '../../core/error.js';
import type { Coverage } from '../../coverage/model.js';
import { readSourceCoverage, requireCoverage } from '../../store/read/coverage-reader.js';
import type { Run } from '../../store/read/run-reader.js';

/** An exporter for a format that describes the coverage of one source. */
export function ofCoverage(
  format: (coverage: Coverage, time: number, name: string) => Iterable<string>,
): (run: Run) => AsyncIterable<string> {
  return async function* (run) {
    const [php, ...others] = requireCoverage(run);
    if (others.length > 0) {
      const message = `the run has coverage of ${[php, ...others].join(', ')}, and one file can describe only one source`;
      throw new PhpMatrixError('usage', message, `Choose one, as in "--php ${php}".`);
    }
    yield* format(await readSourceCoverage(run, php), Date.parse(run.record.startedAt), php);
  };
}
