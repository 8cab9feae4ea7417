import { allEnded } from '../../core/async/all-ended.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { linesOf } from '../../core/text/lines.js';
import { addGcovReport } from '../../coverage/gcov.js';
import type { Coverage } from '../../coverage/model.js';
import { CommandFailed, type Container } from '../../engine/container.js';
import { BUILD_DIR, SCRIPTS_DIR } from '../../engine/layout.js';

/** For one object file. */
const MAX_REPORT = 250_000_000;

/** Reads the counters that tests left in a container, with the gcov of the compiler that built them. */
export async function captureCoverage(
  container: Container,
  gcov: string,
  keeps: (path: string) => boolean,
  folder = BUILD_DIR,
  jobs = 1,
): Promise<Coverage> {
  const coverage: Coverage = new Map();
  const readPart = async (_: unknown, part: number): Promise<void> => {
    const command = [`${SCRIPTS_DIR}/gcov.sh`, gcov, folder, String(part), String(jobs)];
    for await (const report of linesOf(container.stdout(command), MAX_REPORT))
      if (report !== '') addGcovReport(coverage, report, folder, keeps);
  };
  try {
    await allEnded(Array.from({ length: jobs }, readPart));
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    throw new PhpMatrixError(
      'coverage',
      `gcov failed\n${indent(error.output)}`,
      'The test results stand. Use --no-coverage to run without it.',
    );
  }
  if (coverage.size === 0) {
    throw new PhpMatrixError(
      'coverage',
      'gcov reported no source file',
      'Check "coverage.exclude" and the build\'s flags.',
    );
  }
  return coverage;
}
