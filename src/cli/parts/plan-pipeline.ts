import { EXIT, PhpMatrixError } from '../../core/error.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { repositoryOf } from '../../project/find-project.js';
import { omittedFrom } from '../../results/verdict.js';
import { checkSuite } from '../../run/request.js';
import { type Run, readRun } from '../../store/read/run-reader.js';
import { fanOut } from '../../workflow/pipeline/fan-out.js';
import { githubMatrix, githubWorkflow } from '../../workflow/pipeline/github.js';
import { gitlabPipeline } from '../../workflow/pipeline/gitlab.js';
import type { Context } from '../io.js';

export interface PipelineFlags {
  readonly format?: 'github' | 'github-matrix' | 'gitlab';
  readonly shards?: number;
  readonly durations?: string;
  readonly image?: string;
  readonly coverage?: boolean;
}

export async function planPipeline(matrix: Matrix, flags: PipelineFlags, context: Context): Promise<number> {
  const { cwd, settings, signal, stdout } = context;
  const { format, shards, image, coverage } = flags;
  if (!format)
    throw new PhpMatrixError('usage', '--shards, --durations and --image are for a pipeline', 'Add --format.');
  if (image !== undefined && format !== 'gitlab')
    throw new PhpMatrixError('usage', '--image is for GitLab', 'Leave it out.');
  checkSuite(matrix);
  const durations =
    flags.durations === undefined ? await latestOf(matrix, context) : await readRun(flags.durations, cwd, settings);
  const plan = await fanOut(matrix, { repository: repositoryOf(cwd), shards, durations, coverage, settings, signal });
  if (format === 'github-matrix') stdout.write(`${JSON.stringify(githubMatrix(plan))}\n`);
  else stdout.write(format === 'github' ? githubWorkflow(plan) : gitlabPipeline(plan, image));
  return EXIT.passed;
}

/** The latest run, if it ran all of these tests. */
async function latestOf({ tests }: Matrix, { cwd, settings }: Context): Promise<Run | undefined> {
  const run = await readRun(undefined, cwd, settings).catch(() => undefined);
  if (!run) return undefined;
  const { status, rerunOf, shard } = run.record;
  const isWhole =
    status !== 'incomplete' &&
    !rerunOf &&
    run.record.cells.every((cell) => omittedFrom(cell) === 0) &&
    (!shard || shard.parts.length === shard.of);
  return isWhole && String(run.record.tests) === String(tests.values) ? run : undefined;
}
