import { indent, LoggedError } from '../../core/error.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import type { CommandSuite, Suite } from '../../project/suites.js';
import { describeEnding } from '../../results/ending-words.js';
import { endingOfStatus, isCutShort } from '../../results/endings.js';
import { isFailure } from '../../results/test-status.js';
import type { SuiteJob, SuiteObserver } from '../driver.js';
import { shortened } from '../run-tests/artefacts.js';
import type { Workspace } from '../workspace/workspace.js';
import { byCaseName, type Case, caseMatcher, caseName, EXIT_CASE } from './cases.js';
import { clearOutputs, readCases } from './outputs.js';
import { type Exit, runShell } from './shell.js';

/** How many times the timeout of one test a whole command gets, unless its suite says. */
export const TESTS_PER_COMMAND = 10;
const MAX_REASON = 500;

/** What a driver appends to a suite's command. */
export interface CommandArguments {
  readonly always?: readonly string[];
  /** They narrow the run to the cases that are wanted, and are dropped if those do not all turn up. */
  readonly filter?: readonly string[];
}

/** Runs a suite's set-up, unless that has run in this container. */
export async function setUp(
  workspace: Workspace,
  suite: Suite,
  timeout: number,
  log: SuiteObserver['log'],
): Promise<void> {
  const { name, setup: command } = suite;
  if (command === undefined || workspace.project?.setUp.has(name)) return;
  const { ending, lastLines } = await runShell(workspace, {
    command,
    suite,
    seconds: timeout * TESTS_PER_COMMAND,
    log,
  });
  if (ending) throw new LoggedError('suite', `the set-up of ${name} ${describeEnding(ending)}\n${indent(lastLines)}`);
  workspace.project?.setUp.add(name);
}

/** Reports the cases that the patterns name, and gives the patterns that named any. Throws if some may be lost. */
export async function runCommand(
  workspace: Workspace,
  suite: CommandSuite,
  { tests, timeout, slowness, capture }: SuiteJob,
  observer: SuiteObserver,
  { always = [], filter }: CommandArguments = {},
): Promise<readonly string[]> {
  const patterns = [...tests.values()];
  const seconds = suite.timeout === undefined ? timeout * TESTS_PER_COMMAND : suite.timeout * slowness;
  const env = capture ? { PHPMATRIX_WRAPPER: `${SCRIPTS_DIR}/capture.sh` } : undefined;
  const attempt = async (more: readonly string[] = []): Promise<Exit> => {
    await clearOutputs(workspace.container, suite);
    return runShell(workspace, {
      command: suite.command,
      args: [...always, ...more],
      suite,
      env,
      seconds,
      log: observer.log,
    });
  };
  let exit = await attempt(filter);
  if (capture) return patterns;
  workspace.project?.ran.add(suite);
  if (!suite.results) {
    const { ending, ms, lastLines, output } = exit;
    const failure = ending && {
      ending,
      reason: describeEnding(ending),
      detail: `${lastLines}\n`,
      output: output.toString(),
    };
    await reportCase(suite.name, { name: '', status: ending ? 'failed' : 'passed', ms, ...failure }, observer);
    return patterns.filter((pattern) => pattern === suite.name);
  }

  const matchers = patterns.map((pattern) => ({ pattern, fits: caseMatcher(pattern) }));
  const exitName = caseName(suite.name, { name: EXIT_CASE });
  const read = async (): Promise<{ cases: Map<string, Case>; problem?: Error; found: string[] }> => {
    const { cases: all, problem } = await readCases(workspace.container, suite, exit.stdout);
    const cases = byCaseName(suite.name, all);
    const found = matchers.filter(
      ({ pattern, fits }) => pattern === exitName || [...cases].some(([name, { file }]) => fits(name, file)),
    );
    return { cases, problem, found: found.map(({ pattern }) => pattern) };
  };
  let { cases, problem, found } = await read();
  // A class need not be named as its file is, or as a report shows it.
  if (filter && !isCutShort(exit) && found.length < patterns.length) {
    exit = await attempt();
    ({ cases, problem, found } = await read());
  }

  for (const [name, one] of cases)
    if (matchers.some(({ fits }) => fits(name, one.file))) await reportCase(name, one, observer);
  const lost = problem?.message ?? (cases.size === 0 ? 'it reported no test' : undefined);
  const explained = !isCutShort(exit) && !lost && [...cases.values()].some(({ status }) => isFailure(status));
  const how = describeEnding(exit.ending ?? { kind: 'exited', code: 0 });
  if (exit.ending && !explained) {
    const reason = lost || isCutShort(exit) ? how : `${how}, though no test failed`;
    const detail = `${exit.lastLines}\n`;
    await reportCase(
      exitName,
      { name: EXIT_CASE, status: 'failed', reason, ending: exit.ending, detail, output: exit.output.toString() },
      observer,
    );
  } else if (!lost && patterns.includes(exitName))
    await reportCase(exitName, { name: EXIT_CASE, status: 'passed' }, observer);
  if (!lost) return found;
  const last = exit.lastLines && `\nIts last output:\n${indent(exit.lastLines)}`;
  throw new LoggedError('suite', `${suite.name} ${how}, and ${lost}${last}`);
}

export async function reportCase(test: string, one: Case, observer: SuiteObserver): Promise<void> {
  const { status, reason, ms, detail, output, file, line } = one;
  const isWrong = status !== 'passed' && status !== 'skipped';
  const ending = one.ending ?? endingOfStatus(status);
  observer.result({ test, status, reason: reason?.slice(0, MAX_REASON), ending, ms, ...(isWrong && { file, line }) });
  if (isWrong && detail?.trim()) await observer.artefact(test, 'diff', shortened(Buffer.from(detail)));
  if (isWrong && output) await observer.artefact(test, 'out', shortened(Buffer.from(output)));
}
