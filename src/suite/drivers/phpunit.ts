import type { CommandSuite } from '../../project/suites.js';
import { classesOf } from '../command/cases.js';
import { OWN_RESULTS } from '../command/outputs.js';
import { runCommand } from '../command/run.js';
import type { SuiteDriver } from '../driver.js';

/** PHPUnit, and Pest, which takes its arguments. */
export const driver: SuiteDriver<CommandSuite> = {
  run(workspace, suite, job, observer) {
    // A whole class runs, since its methods may depend on each other.
    const classes = classesOf([...job.tests.values()], suite.name);
    const filter = classes && ['--filter', `/\\b(${classes.join('|')})::/`];
    return runCommand(workspace, suite, job, observer, { always: ['--log-junit', OWN_RESULTS], filter });
  },
};
