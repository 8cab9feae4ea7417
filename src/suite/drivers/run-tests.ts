import { PROJECT } from '../../engine/layout.js';
import type { PhptSuite } from '../../project/suites.js';
import type { SuiteDriver } from '../driver.js';
import { runPhpt } from '../run-tests/runner.js';

/** A project's .phpt files, which start in its folder. */
export const driver: SuiteDriver<PhptSuite> = {
  async run(workspace, suite, job, observer) {
    await runPhpt({ ...workspace, env: { ...workspace.env, ...suite.env } }, { ...job, folder: PROJECT }, observer);
    return [...job.tests.values()];
  },
};
