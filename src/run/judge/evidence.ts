// Reads what the verdict needs beyond a run's record.

import type { ChangedFile } from '../../coverage/patch.js';
import { patchCoverage } from '../../coverage/patch.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import { coversCell } from '../../matrix/definition/known-failures.js';
import type { PatchCoverage } from '../../results/schemas/coverage.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isFinished } from '../../results/verdict.js';
import { codeUnderTest } from '../../runtime/cell-coverage.js';
import { coverageScope } from '../../runtime/coverage-scope.js';
import type { Session } from '../../runtime/session.js';
import { changedLines } from '../../source/git/changed-lines.js';
import { coveredSources, readReach } from '../../store/read/coverage-reader.js';
import type { Run } from '../../store/read/run-reader.js';
import { readResults } from '../../store/read/run-reader.js';
import { readSkipsIfAll } from '../../store/read/skips.js';
import type { Sources } from '../plan/survey.js';
import type { RunRequest } from '../request.js';
import type { RunEvidence } from './judge.js';
import { matcherOf } from './review.js';

/** By source label, and then by path. */
type Changes = ReadonlyMap<string, ReadonlyMap<string, ChangedFile>>;

/** The lines that each source has changed. They are read before the tests run, since a checkout may be edited meanwhile. */
export async function readChanges(
  session: Session,
  sources: Sources,
  { bases, coverage }: RunRequest,
): Promise<Changes> {
  const changes = new Map<string, ReadonlyMap<string, ChangedFile>>();
  for (const { target } of session.cells) {
    const [base, own] = [bases?.get(target.php), sources.get(sourceKeyOf(target))];
    if (!base || !own || own instanceof Error || changes.has(target.php)) continue;
    const tree = codeUnderTest(session, own.source);
    changes.set(
      target.php,
      await changedLines(tree, base, await coverageScope(tree, coverage, session.matrix.subject), session.signal),
    );
  }
  return changes;
}

export async function readEvidence(
  run: Run,
  request: RunRequest,
  changes: Changes,
  interrupted: boolean,
): Promise<RunEvidence> {
  const { diff = '', bases, known = [] } = request;
  const patch: Record<string, PatchCoverage> = {};
  const listed = new Map<string, TestResult[]>();
  if (!interrupted) {
    for (const [php, changed] of [...changes].filter(([label]) => coveredSources(run).includes(label)))
      patch[php] = {
        ref: diff,
        base: bases?.get(php)?.commit ?? '',
        ...patchCoverage(changed, (await readReach(run, php)).reach),
      };
    for (const { id } of run.record.cells.filter(isFinished)) {
      const matchers = known.filter((entry) => coversCell(entry, id)).map(matcherOf);
      const results = matchers.length > 0 ? await readResults(run, id) : [];
      listed.set(
        id,
        results.filter(({ test, file }) => matchers.some((fits) => fits(test, file))),
      );
    }
  }
  return { finishedAt: new Date().toISOString(), interrupted, patch, listed, skips: await readSkipsIfAll(run) };
}
