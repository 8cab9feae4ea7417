import type { CommandSuite } from '../../project/suites.js';
import { runCommand } from '../command/run.js';
import type { SuiteDriver } from '../driver.js';

/** Any shell command. The matrix file says where its results are. */
export const driver: SuiteDriver<CommandSuite> = {
  run: (workspace, suite, job, observer) => runCommand(workspace, suite, job, observer),
};
