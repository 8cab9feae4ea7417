import { PhpMatrixError } from '../core/error.js';
import { groupBy } from '../core/order.js';
import { sample } from '../core/text/quantity.js';
import { PROJECT } from '../engine/layout.js';
import { commandSuites } from '../matrix/definition/subject.js';
import type { PhptSuite } from '../project/suites.js';
import { patternOf, suiteIn } from './command/cases.js';
import { type CommandJob, runCommand, setUp } from './command/run.js';
import { type PhptJob, runPhpt, type SuiteObserver } from './run-tests/runner.js';
import { testMatcher } from './selection/patterns.js';
import type { Workspace } from './workspace/workspace.js';

export type TestJob = PhptJob & Pick<CommandJob, 'slowness'>;

/** The project's .phpt files that belong to no suite. */
const LOOSE: PhptSuite = { kind: 'phpt', name: '', env: {}, packages: [], paths: ['.'] };

/**
 * Runs the selected tests of every kind. A suite that goes wrong does not stop the next. Throws if any test is left
 * without a result, having reported those as missing.
 */
export async function runTests(workspace: Workspace, job: TestJob, observer: SuiteObserver): Promise<void> {
  const subject = workspace.project?.subject;
  if (!subject) return runPhpt(workspace, job, observer);
  const errors: unknown[] = [];
  const attempt = (work: Promise<unknown>): Promise<boolean> =>
    work.then(
      () => true,
      (error: unknown) => !errors.push(error),
    );
  const missing = (names: Iterable<string>): void => {
    for (const test of names) observer.result({ test, status: 'missing' });
  };

  const phptSuites = [...subject.suites.filter((suite) => suite.kind === 'phpt'), LOOSE];
  const owners = phptSuites.flatMap((suite) =>
    suite.paths.map((path) => ({ suite, fits: testMatcher(`${PROJECT}/${path}`) })),
  );
  const files = [...job.tests].filter(([path]) => patternOf(path) === undefined);
  for (const [suite, own] of groupBy(files, ([path]) => owners.find(({ fits }) => fits(path))?.suite)) {
    const tests = new Map(own);
    if (!suite) await attempt(runPhpt(workspace, { ...job, tests }, observer));
    else if (!(await attempt(setUp(workspace, suite, job.timeout, observer.log)))) missing(tests.values());
    else
      await attempt(
        runPhpt(
          { ...workspace, env: { ...workspace.env, ...suite.env } },
          { ...job, tests, folder: PROJECT },
          observer,
        ),
      );
  }

  const commands = commandSuites(subject);
  const names = commands.map(({ name }) => name);
  const wanted = [...job.tests.keys()].flatMap((path) => patternOf(path) ?? []);
  const open = new Set(wanted);
  for (const suite of commands) {
    const patterns = wanted.filter(
      (pattern) => (suiteIn(pattern, names) ?? (suite.results && suite.name)) === suite.name,
    );
    if (patterns.length === 0) continue;
    const running = runCommand(workspace, suite, { ...job, patterns }, observer);
    if (await attempt(running)) for (const pattern of await running) open.delete(pattern);
  }
  missing(open);
  if (errors.length > 0) throw errors[0];
  if (open.size === 0) return;
  const hint = 'Name a suite, a test file, or a case as a run lists it: Class::method.';
  throw new PhpMatrixError(
    'suite',
    `no test case matches ${sample([...open].map((one) => JSON.stringify(one)))}`,
    hint,
  );
}
