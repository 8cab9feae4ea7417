import { PhpMatrixError } from '../../core/error.js';
import type { ChangedFile } from '../../coverage/patch.js';
import { patchCoverage } from '../../coverage/patch.js';
import type { Matrix } from '../../matrix/definition/load.js';
import type { PatchCoverage } from '../../results/schemas/coverage.js';
import { gateOf } from '../../results/verdict.js';
import { codeUnderTest, isMeasured } from '../../runtime/cell-coverage.js';
import { coverageScope } from '../../runtime/coverage-scope.js';
import type { Session } from '../../runtime/session.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { type Base, baseOf, changedLines } from '../../source/git/changed-lines.js';
import { gitOriginOf, hasHistory } from '../../source/git/origin.js';
import { coveredSources, readReach } from '../../store/read/coverage-reader.js';
import type { Run } from '../../store/read/run-reader.js';
import type { Judgement } from '../execute/recorder.js';

export interface CoverageDemands {
  /** A commit, tag or branch. The run reports on the lines changed since it left that. */
  readonly diff?: string;
  /** The run fails below this percentage: of the changed lines with `diff`, and otherwise of all. */
  readonly failUnder?: number;
}

export type Judge = (run: Run) => Promise<Judgement>;

/** Checks the demands before anything is built. What it gives takes the fetched sources, and then the finished run. */
export async function prepareJudgement(
  session: Session,
  coverage: Matrix['coverage'],
  { diff: ref, failUnder }: CoverageDemands,
): Promise<(sources: ReadonlyMap<string, SourceWithTests | Error>) => Promise<Judge | undefined>> {
  if (ref === undefined && failUnder === undefined) return async () => undefined;
  const measured = session.cells.filter((cell) => coverage.enabled && !cell.leftOut && isMeasured(session, cell));
  if (measured.length === 0) {
    const message = `${ref === undefined ? '--fail-under' : '--diff'} needs coverage, and no cell collects any`;
    const how =
      session.project?.subject.extension || !session.project
        ? 'use a build that has gcov, such as the default'
        : 'give a suite a "coverage" file';
    throw new PhpMatrixError('usage', message, `Turn coverage on, and ${how}.`);
  }
  const bases = ref === undefined ? new Map<string, Base>() : await basesOf({ ...session, cells: measured }, ref);

  return async (sources) => {
    const changes = new Map<string, ReadonlyMap<string, ChangedFile>>();
    for (const [php, base] of bases) {
      const prepared = sources.get(php);
      if (!prepared || prepared instanceof Error) continue;
      const tree = codeUnderTest(session, prepared.source);
      changes.set(php, await changedLines(tree, base, await coverageScope(tree, coverage), session.signal));
    }
    return async (run) => {
      const patch: Record<string, PatchCoverage> = {};
      for (const [php, changed] of [...changes].filter(([label]) => coveredSources(run).includes(label))) {
        const found = patchCoverage(changed, (await readReach(run, php)).reach);
        patch[php] = { ref: ref ?? '', base: bases.get(php)?.commit ?? '', ...found };
      }
      const [of, totals] =
        ref === undefined ? (['lines', run.record.coverage] as const) : (['changed lines', patch] as const);
      return {
        ...(ref !== undefined && { patch }),
        ...(failUnder !== undefined && { gate: gateOf(failUnder, of, totals) }),
      };
    };
  };
}

/** Beside a checkout, any other source is there for comparison, and is not the change. */
async function basesOf({ cells, project, settings, signal, warn }: Session, ref: string): Promise<Map<string, Base>> {
  const own = project && ({ kind: 'worktree', path: project.subject.root, name: 'project' } as const);
  const specs = [...new Map(cells.map(({ target }) => [target.php, own ?? target.source]))].filter(([, spec]) =>
    hasHistory(spec),
  );
  const checkouts = specs.filter(([, { kind }]) => kind === 'worktree');
  const bases = new Map<string, Base>();
  for (const [php, spec] of checkouts.length > 0 ? checkouts : specs) {
    const origin = await gitOriginOf(spec, { settings, signal, warn, progress: () => {} });
    if (origin) bases.set(php, await baseOf(origin, ref, signal));
  }
  if (bases.size > 0) return bases;
  const hint = project
    ? `${project.subject.root} is not the root of a git checkout.`
    : 'Run it in a php-src checkout, or name a branch or pull request with --php.';
  throw new PhpMatrixError('usage', '--diff needs a source that has a git history', hint);
}
