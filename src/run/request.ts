// What a run is asked to do. It is read and checked before anything is written or built.

import { relative, resolve } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import { sample } from '../core/text/quantity.js';
import type { Cell } from '../matrix/cells.js';
import { namesOf } from '../matrix/cells.js';
import type { KnownFailure } from '../matrix/definition/known-failures.js';
import { readKnownFailures } from '../matrix/definition/known-failures.js';
import type { Matrix } from '../matrix/definition/load.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import { isMeasured } from '../runtime/cell-coverage.js';
import type { Session } from '../runtime/session.js';
import type { Base } from '../source/git/changed-lines.js';
import { baseOf } from '../source/git/changed-lines.js';
import { gitOriginOf, hasHistory } from '../source/git/origin.js';
import type { Run } from '../store/read/run-reader.js';
import { readAllResults, readRun } from '../store/read/run-reader.js';
import type { CoverageDemands, RunOptions, RunVariant } from './options.js';

export interface RunRequest
  extends CoverageDemands,
    Pick<RunOptions, 'perTest' | 'affected' | 'bail'>,
    Omit<RunVariant, 'kept'> {
  readonly coverage: Matrix['coverage'];
  readonly known?: readonly KnownFailure[];
  readonly baseline?: Run;
  /** For `diff`, by source label. */
  readonly bases?: ReadonlyMap<string, Base>;
  /** The same for `affected`. */
  readonly affectedBases?: ReadonlyMap<string, Base>;
  /** The cells that took longest in this run start first. */
  readonly latest?: RunRecord;
}

export async function readRequest(session: Session, options: RunOptions, variant: RunVariant): Promise<RunRequest> {
  const { matrix, cells, settings } = session;
  const { diff, failUnder, baseline, perTest, affected, bail } = options;
  const coverage = { ...matrix.coverage, enabled: options.coverage ?? matrix.coverage.enabled };
  const measured = cells.filter((cell) => coverage.enabled && !cell.leftOut && isMeasured(session, cell));
  if (measured.length === 0 && (diff ?? failUnder) !== undefined)
    throw needsCoverage(session, diff === undefined ? '--fail-under' : '--diff');
  const bases = diff === undefined ? undefined : await basesOf({ ...session, cells: measured }, '--diff', diff);
  const affectedBases = typeof affected === 'string' ? await basesOf(session, '--affected', affected) : undefined;
  if (perTest && variant.kept)
    throw new PhpMatrixError('usage', '--per-test needs containers that are new', 'Record once without --watch.');
  if (perTest && !cells.some(({ target, leftOut }) => !leftOut && target.build.coverage))
    throw new PhpMatrixError(
      'usage',
      '--per-test needs gcov, and no cell has it',
      'It works on the C code of PHP or of an extension, in a build such as the default.',
    );
  const path = options.knownFailures === undefined ? matrix.knownFailures : resolve(options.knownFailures);
  const known = path === undefined ? [] : await readKnownFailures(path, relative(matrix.selectors?.cwd ?? '.', path));
  if (baseline) await checkBaseline(baseline, cells);
  const latest = (await readRun(undefined, matrix.project.root, settings).catch(() => undefined))?.record;
  return {
    ...variant,
    coverage,
    diff,
    failUnder,
    bases,
    known,
    baseline,
    latest,
    perTest,
    affected,
    affectedBases,
    bail,
  };
}

/** PHP's own suite says nothing about an extension or a library, and must not pass in its name. */
export function checkSuite({ subject, tests }: Matrix): void {
  if (!subject || tests.values.length > 0 || subject.suites.length > 0) return;
  throw new PhpMatrixError(
    'usage',
    `${subject.root} has no .phpt file, and does not use PHPUnit, Pest or atoum`,
    '"phpmatrix init" takes the command from its GitHub workflow. Or write phpmatrix.yml with:\nsuites:\n  tests: { command: php tests/run.php }',
  );
}

function needsCoverage({ project }: Session, flag: string): PhpMatrixError {
  const how =
    project?.subject.extension || !project
      ? 'use a build that has gcov, such as the default'
      : 'give a suite a "coverage" file';
  return new PhpMatrixError(
    'usage',
    `${flag} needs coverage, and no cell collects any`,
    `Turn coverage on, and ${how}.`,
  );
}

/** Beside a checkout, any other source is there for comparison, and is not the change. */
async function basesOf(
  { cells, project, settings, signal, warn }: Session,
  flag: string,
  ref: string,
): Promise<Map<string, Base>> {
  const own = project && ({ kind: 'worktree', path: project.subject.root, name: 'project' } as const);
  const specs = [...new Map(cells.map(({ target }) => [target.php, own ?? target.source]))].filter(([, spec]) =>
    hasHistory(spec),
  );
  const checkouts = specs.filter(([, { kind }]) => kind === 'worktree');
  const bases = new Map<string, Base>();
  for (const [php, spec] of checkouts.length > 0 ? checkouts : specs) {
    const origin = await gitOriginOf(spec, { settings, signal, warn, progress: () => {} });
    if (origin) bases.set(php, await baseOf(origin, ref, signal, flag));
  }
  if (bases.size > 0) return bases;
  const hint = project
    ? `${project.subject.root} is not the root of a git checkout.`
    : 'Run it in a php-src checkout, or name a branch or pull request with --php.';
  throw new PhpMatrixError('usage', `${flag} needs a source that has a git history`, hint);
}

async function checkBaseline(baseline: Run, cells: readonly Cell[]): Promise<void> {
  const planned = cells.map(namesOf);
  const alike = baseline.record.cells.filter(({ arch, build, mode }) =>
    planned.some((one) => one.arch === arch && one.build === build && one.mode === mode),
  );
  for (const cell of alike) await readAllResults(baseline, cell);
  if (alike.length > 0) return;
  const ids = baseline.record.cells.map(({ id }) => id);
  const hint = `It has ${sample(ids, 12) || 'none'}. Name a run of the same architectures, builds and modes.`;
  throw new PhpMatrixError('usage', `the baseline ${baseline.record.id} has no cell like those of this run`, hint);
}
