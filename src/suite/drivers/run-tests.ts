import { posix } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { PROJECT, PROJECT_DIR } from '../../engine/layout.js';
import type { PhptSuite } from '../../project/suites.js';
import { variablesOf } from '../../project/suites.js';
import { readText } from '../../source/tree.js';
import type { SuiteDriver } from '../driver.js';
import { runPhpt } from '../run-tests/runner.js';
import type { Workspace } from '../workspace/workspace.js';

/** A project's .phpt files, which start in its folder. */
export const driver: SuiteDriver<PhptSuite> = {
  async run(workspace, suite, job, observer) {
    const ownRunner = async (): ReturnType<Workspace['runner']> => {
      const text = workspace.project && (await readText(workspace.project.tree, posix.normalize(suite.runner ?? '')));
      if (text) return { path: `${PROJECT_DIR}/${suite.runner}`, text };
      throw new PhpMatrixError(
        'suite',
        `the project has no ${suite.runner}`,
        `Check the "runner" of the suite ${suite.name}.`,
      );
    };
    const runner = suite.runner === undefined ? workspace.runner : ownRunner;
    await runPhpt(
      { ...workspace, runner, env: { ...workspace.env, ...variablesOf(suite) } },
      { ...job, folder: PROJECT },
      observer,
    );
    return [...job.tests.values()];
  },
};
