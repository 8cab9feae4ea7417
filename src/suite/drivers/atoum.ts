import { SCRIPTS_DIR } from '../../engine/layout.js';
import type { CommandSuite } from '../../project/suites.js';
import { runCommand } from '../command/run.js';
import type { SuiteDriver } from '../driver.js';

/** images/project/atoum.php has it write a JUnit file. */
export const driver: SuiteDriver<CommandSuite> = {
  run: (workspace, suite, job, observer) =>
    runCommand(workspace, suite, job, observer, { always: ['-c', `${SCRIPTS_DIR}/atoum.php`] }),
};
