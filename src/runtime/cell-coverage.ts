import { addCoverage, type Coverage } from '../coverage/model.js';
import { BUILD_DIR, PROJECT } from '../engine/layout.js';
import type { Cell } from '../matrix/cells.js';
import { commandSuites, measuredSuites } from '../project/subject.js';
import type { Source } from '../source/fetch.js';
import type { Tree } from '../source/tree.js';
import { readSuiteCoverage } from '../suite/command/outputs.js';
import { captureCoverage } from '../suite/workspace/gcov.js';
import { readPhpCoverage } from '../suite/workspace/php-coverage.js';
import type { Workspace } from '../suite/workspace/workspace.js';
import type { Session } from './session.js';

/** The files that coverage is about: the project's, or else PHP's. */
export function codeUnderTest({ project }: Pick<Session, 'project'>, { tree }: Source): Tree {
  return project?.tree ?? tree;
}

/** Whether gcov, pcov or a suite's own files can give this cell coverage. */
export function isMeasured({ matrix }: Session, { target }: Cell): boolean {
  if (measuredSuites(matrix.subject).length > 0) return true;
  return target.build.coverage || commandSuites(matrix.subject).some(({ coverage }) => coverage.length > 0);
}

/** What gcov has counted in a workspace so far. */
export function captureGcov(
  { container, project, php }: Workspace,
  keeps: (path: string) => boolean,
  jobs = 1,
): Promise<Coverage> {
  return captureCoverage(container, php.gcov, keeps, project ? `${BUILD_DIR}/${PROJECT}` : BUILD_DIR, jobs);
}

/** All the coverage of the tests that have run in a workspace. */
export async function collectCoverage(
  workspace: Workspace,
  keeps: (path: string) => boolean,
  jobs = 1,
): Promise<Coverage> {
  const coverage: Coverage = workspace.php.hasCounters ? await captureGcov(workspace, keeps, jobs) : new Map();
  for (const suite of workspace.project?.ran ?? [])
    addCoverage(coverage, await readSuiteCoverage(workspace.container, suite, keeps));
  return addCoverage(coverage, await readPhpCoverage(workspace, keeps));
}
