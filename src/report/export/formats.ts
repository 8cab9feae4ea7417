import { inBatches } from '../../core/text/text-stream.js';
import type { Run } from '../../store/read/run-reader.js';

type Exporter = (run: Run, env: NodeJS.ProcessEnv) => AsyncIterable<string>;

const coverageAs = async (...format: Parameters<typeof import('./of-coverage.js').ofCoverage>): Promise<Exporter> =>
  (await import('./of-coverage.js')).ofCoverage(...format);

/** Each is loaded when it is asked for, since every command needs their names. */
const EXPORTERS = {
  junit: async () => (await import('./junit.js')).formatJunit,
  tap: async () => (await import('./tap.js')).formatTap,
  markdown: async () => (await import('./markdown.js')).formatMarkdown,
  json: async () => (await import('./json.js')).formatJson,
  github: async () => {
    const { formatAnnotations } = await import('./annotations.js');
    return (run, env) => formatAnnotations(run, env.GITHUB_WORKSPACE);
  },
  lcov: async () => coverageAs((await import('../../coverage/lcov/writer.js')).formatLcov),
  cobertura: async () => coverageAs((await import('./cobertura.js')).formatCobertura),
  clover: async () => coverageAs((await import('./clover.js')).formatClover),
} satisfies Record<string, () => Promise<Exporter>>;

export type ExportFormat = keyof typeof EXPORTERS;
export const EXPORT_FORMATS = Object.keys(EXPORTERS) as ExportFormat[];

/** A run in another tool's format, piece by piece. */
export async function* exportRun(
  run: Run,
  format: ExportFormat,
  env: NodeJS.ProcessEnv = process.env,
): AsyncIterable<string> {
  const exporter: Exporter = await EXPORTERS[format]();
  yield* inBatches(exporter(run, env));
}
