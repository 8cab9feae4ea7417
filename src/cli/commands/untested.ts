import { functionReach } from '../../analysis/untested.js';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { formatUntested, type UntestedSource } from '../../report/terminal/untested.js';
import { readImplementations, readSourceCoverage, requireCoverage } from '../../store/read/coverage-reader.js';
import { type CellFilter, narrowRun } from '../../store/read/narrow.js';
import { readRun } from '../../store/read/run-reader.js';
import { type Context, present } from '../io.js';

export interface UntestedFlags extends CellFilter {
  readonly ext?: readonly string[];
  readonly partial?: boolean;
  readonly all?: boolean;
  readonly json?: boolean;
}

export async function untested(name: string | undefined, flags: UntestedFlags, context: Context): Promise<number> {
  const run = narrowRun(await readRun(name, context.cwd, context.settings), flags);
  const wanted = flags.ext?.map((one) => one.toLowerCase());
  const known = new Set<string>();
  const sources: UntestedSource[] = [];
  for (const php of requireCoverage(run)) {
    const coverage = await readSourceCoverage(run, php);
    const all = functionReach(await readImplementations(run, php, coverage), coverage).filter(({ extension, path }) => {
      const own = /^ext\/([^/]+)/.exec(path)?.[1] ?? extension?.toLowerCase() ?? 'core';
      known.add(own);
      return !wanted || wanted.includes(own);
    });
    const functions = all.filter(({ calls, unreached }) => calls === 0 || (flags.partial && unreached > 0));
    sources.push({ php, total: all.length, functions });
  }
  const unknown = wanted?.find((one) => !known.has(one));
  if (unknown !== undefined) {
    throw new PhpMatrixError(
      'usage',
      `the run has no functions of "${unknown}"`,
      `It has: ${[...known].sort().join(', ')}`,
    );
  }

  const { record, folder } = run;
  const complete = record.status !== 'incomplete';
  const functions = sources.flatMap(({ php, functions: own }) => own.map((one) => ({ ...one, php })));
  const data = { run: record.id, folder, complete, functions };
  await present(context, flags, (paint) => formatUntested(record, sources, flags.all ?? false, paint), data);
  return complete ? EXIT.passed : EXIT.incomplete;
}
