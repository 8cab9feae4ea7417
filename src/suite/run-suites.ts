import { PhpMatrixError } from '../core/error.js';
import { groupBy } from '../core/order.js';
import { sample } from '../core/text/quantity.js';
import { PROJECT } from '../engine/layout.js';
import type { Subject } from '../project/subject.js';
import { commandSuites } from '../project/subject.js';
import type { CommandSuite, PhptSuite, Suite } from '../project/suites.js';
import { listsCases } from '../project/suites.js';
import type { TestResult } from '../results/schemas/test-result.js';
import { isCase, selectedTestOf } from '../results/test-result.js';
import { patternOf, suiteIn } from './command/cases.js';
import { setUp } from './command/run.js';
import type { SuiteJob, SuiteObserver } from './driver.js';
import { driverFor } from './driver.js';
import { runPhpt } from './run-tests/runner.js';
import { testMatcher } from './selection/patterns.js';
import type { Workspace } from './workspace/workspace.js';

/** The project's .phpt files that belong to no suite. */
const LOOSE: PhptSuite = { kind: 'phpt', name: '', env: {}, packages: [], paths: ['.'] };

/**
 * Runs the selected tests of every kind. A suite that goes wrong does not stop the next. Throws if any test is left
 * without a result, having reported those as missing.
 */
export async function runSuites(workspace: Workspace, job: SuiteJob, observer: SuiteObserver): Promise<void> {
  const subject = workspace.project?.subject;
  if (!subject) return runPhpt(workspace, job, observer);
  const errors: unknown[] = [];
  const open = new Set(job.tests.values());
  const result = (one: TestResult): void => {
    if (!isCase(one.test)) open.delete(selectedTestOf(one.test));
    if (!job.done?.has(one.test)) observer.result(one);
  };
  for (const [suite, tests] of testsBySuite(subject, job.tests)) {
    // The first shard runs it.
    if (job.portion?.part && suite?.kind === 'command' && !listsCases(suite)) {
      for (const name of tests.values()) open.delete(name);
      continue;
    }
    try {
      if (suite) await setUp(workspace, suite, job.timeout, observer.log);
      const own = [
        { ...job, tests },
        { ...observer, result },
      ] as const;
      if (!suite) await runPhpt(workspace, ...own);
      else for (const name of await (await driverFor(suite)).run(workspace, suite, ...own)) open.delete(name);
    } catch (error) {
      errors.push(error);
    }
  }
  for (const test of open) observer.result({ test, status: 'missing' });
  if (errors.length > 0) throw errors[0];
  if (open.size === 0) return;
  const hint = 'Name a suite, a test file, or a case as a run lists it: Class::method.';
  throw new PhpMatrixError(
    'suite',
    `no test case matches ${sample([...open].map((one) => JSON.stringify(one)))}`,
    hint,
  );
}

/** PHP's own tests have no suite. A pattern that names none goes to each that reports cases. */
function testsBySuite(subject: Subject, tests: SuiteJob['tests']): [Suite | undefined, SuiteJob['tests']][] {
  const owners = [...subject.suites.filter((suite) => suite.kind === 'phpt'), LOOSE].flatMap((suite) =>
    suite.paths.map((path) => ({ suite, fits: testMatcher(`${PROJECT}/${path}`) })),
  );
  const files = [...tests].filter(([path]) => patternOf(path) === undefined);
  const patterns = [...tests].filter(([path]) => patternOf(path) !== undefined);
  const commands = commandSuites(subject);
  const names = commands.map(({ name }) => name);
  const isFor = ({ name, results }: CommandSuite, pattern: string): boolean =>
    (suiteIn(pattern, names) ?? (results && name)) === name;
  return [
    ...groupBy(files, ([path]) => owners.find(({ fits }) => fits(path))?.suite),
    ...commands.map((suite) => [suite, patterns.filter(([, pattern]) => isFor(suite, pattern))] as const),
  ].flatMap(([suite, own]) => (own.length > 0 ? [[suite, new Map(own)]] : []));
}
