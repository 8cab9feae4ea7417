import { PhpMatrixError } from '../../core/error.js';
import { inBatches } from '../../core/text/text-stream.js';
import { formatLcov } from '../../coverage/lcov/writer.js';
import type { Coverage } from '../../coverage/model.js';
import { readSourceCoverage, requireCoverage } from '../../store/read/coverage-reader.js';
import type { Run } from '../../store/read/run-reader.js';
import { formatAnnotations } from './annotations.js';
import { formatClover } from './clover.js';
import { formatCobertura } from './cobertura.js';
import type { ExportFormat } from './format-names.js';
import { formatJson } from './json.js';
import { formatJunit } from './junit.js';
import { formatMarkdown } from './markdown.js';
import { formatTap } from './tap.js';

type Exporter = (run: Run, env: NodeJS.ProcessEnv) => AsyncIterable<string>;

const EXPORTERS: Readonly<Record<ExportFormat, Exporter>> = {
  junit: formatJunit,
  tap: formatTap,
  markdown: formatMarkdown,
  json: formatJson,
  github: (run, env) => formatAnnotations(run, env.GITHUB_WORKSPACE),
  lcov: ofCoverage(formatLcov),
  cobertura: ofCoverage(formatCobertura),
  clover: ofCoverage(formatClover),
};

/** A run in another tool's format, piece by piece. */
export function exportRun(run: Run, format: ExportFormat, env: NodeJS.ProcessEnv = process.env): AsyncIterable<string> {
  return inBatches(EXPORTERS[format](run, env));
}

function ofCoverage(format: (coverage: Coverage, time: number, name: string) => Iterable<string>): Exporter {
  return async function* (run) {
    const [php, ...others] = requireCoverage(run);
    if (others.length > 0) {
      const message = `the run has coverage of ${[php, ...others].join(', ')}, and one file can describe only one source`;
      throw new PhpMatrixError('usage', message, `Choose one, as in "--php ${php}".`);
    }
    yield* format(await readSourceCoverage(run, php), Date.parse(run.record.startedAt), php);
  };
}
