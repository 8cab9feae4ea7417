import type { CommandSuite } from '../../project/suites.js';
import { classesOf } from '../command/cases.js';
import { clearOutputs, OWN_RESULTS } from '../command/outputs.js';
import { runCommand } from '../command/run.js';
import type { SuiteDriver } from '../driver.js';
import { NotListed, SuiteRun } from '../phpunit/suite-run.js';

/** PHPUnit, and Pest, which takes its arguments. */
export const driver: SuiteDriver<CommandSuite> = {
  async run(workspace, suite, job, observer) {
    // A runner that starts many processes of PHPUnit is left to do so.
    if (!job.capture && !/paratest|\s--parallel\b/.test(suite.command)) {
      await clearOutputs(workspace.container, { ...suite, framework: undefined });
      workspace.project?.ran.add(suite);
      const found = await new SuiteRun(workspace, suite, job, observer).run().catch((error: unknown) => {
        if (!(error instanceof NotListed)) throw error;
      });
      if (found) return found;
    }
    const patterns = [...job.tests.values()];
    if (job.portion?.part) return patterns;
    // A whole class runs, since its methods may depend on each other.
    const classes = classesOf(patterns, suite.name);
    const filter = classes && ['--filter', `/\\b(${classes.join('|')})::/`];
    return runCommand(workspace, suite, job, observer, { always: ['--log-junit', OWN_RESULTS], filter });
  },
};
