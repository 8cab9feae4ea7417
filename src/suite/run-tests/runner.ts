import { indent, LoggedError } from '../../core/error.js';
import { LineSplitter, OutputTail } from '../../core/text/lines.js';
import { count, sample } from '../../core/text/quantity.js';
import { inFolder, plainFiles } from '../../engine/archive.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import { describeExit } from '../../results/ending-words.js';
import { isFailure } from '../../results/test-status.js';
import type { SuiteJob, SuiteObserver } from '../driver.js';
import { supervisorEnv } from '../workspace/supervisor.js';
import { SUPERVISED, UNCOUNTED, type Workspace } from '../workspace/workspace.js';
import { ArtefactCollector } from './artefacts.js';
import { throughFileCache } from './file-cache.js';
import { type PlacedResult, ResultCollector } from './result-collector.js';
import { RunnerDied, restartingRunner } from './runner-death.js';
import { instrumentFlags, runnerFlags } from './runner-flags.js';

/** How much longer than one test's timeout the runner itself may stay silent, as it does while it makes a diff. */
const SILENCE_SECONDS = 300;

export interface PhptJob extends Omit<SuiteJob, 'slowness'> {
  /** The folder of the tree that the tests start in, if not its root. */
  readonly folder?: string;
  /** In the file cache mode, whether this round fills the cache or runs from it. */
  readonly pass?: 'prime' | 'use';
}

/** Runs tests with PHP's own run-tests.php. Throws if any is left without a result, having reported those as missing. */
export function runPhpt(workspace: Workspace, job: PhptJob, observer: SuiteObserver): Promise<void> {
  const runAll = (some: PhptJob, each: SuiteObserver): Promise<void> =>
    restartingRunner(some.tests, each.result, (tests, result) =>
      runRound(workspace, { ...some, tests }, { ...each, result }),
    );
  if (!workspace.instruments.fileCache || job.capture) return runAll(job, observer);
  return throughFileCache(job.tests, observer, (tests, pass, each) => runAll({ ...job, tests, pass }, each));
}

async function runRound(workspace: Workspace, job: PhptJob, observer: SuiteObserver): Promise<void> {
  const { container } = workspace;
  const collector = new ResultCollector(job.tests, job.folder);
  const artefacts = new ArtefactCollector(container, observer.artefact);
  const tail = new OutputTail();
  let failures = 0;
  const report = (outcomes: readonly PlacedResult[]): void => {
    for (const outcome of outcomes) {
      observer.result(outcome.result);
      if (isFailure(outcome.result.status)) failures++;
      if (outcome.result.status !== 'passed' && outcome.result.status !== 'skipped') artefacts.add(outcome);
    }
  };

  const silence = new AbortController();
  const watchdog = setTimeout(() => silence.abort(), (job.timeout + SILENCE_SECONDS) * 1000);
  const [log, records] = [new LineSplitter(), new LineSplitter()];
  let status = 0;
  try {
    const list = [...job.tests.keys()].map((path) => `${TEST_DIR}/${path}\n`).join('');
    const files = inFolder(SCRIPTS_DIR, plainFiles([['tests.txt', list]]));
    const options = { env: runnerEnv(workspace, job), files, signal: silence.signal };
    for await (const { stream, data } of container.exec(await runnerCommand(workspace, job), options)) {
      watchdog.refresh();
      if (stream === 'stderr') {
        report(records.push(data).flatMap((line) => collector.readRecord(line)));
      } else {
        observer.log(data);
        tail.push(data);
        report(log.push(data).flatMap((line) => collector.readLog(line)));
      }
    }
  } catch (error) {
    if (silence.signal.aborted) throw runnerError(`was silent for ${job.timeout + SILENCE_SECONDS} s`, collector, tail);
    if (!(error instanceof CommandFailed)) throw error;
    status = error.status;
  } finally {
    clearTimeout(watchdog);
    report(collector.close());
    await artefacts.finish();
  }

  if (!collector.finished || status > 1) {
    const { message } = runnerError(`${describeExit(status)} before it finished`, collector, tail);
    // Its workers and their tests may have outlived it.
    await container.killAll();
    throw new RunnerDied(message, status, collector.running, collector.redirected);
  }
  if (collector.unreported.length > 0) throw runnerError('finished without running every test', collector, tail);
  if (status === 1 && failures === 0 && !collector.excused)
    throw runnerError('reported a failure, but for no test', collector, tail);
  const lost = await artefacts.finish();
  if (lost) throw lost;
}

async function runnerCommand(
  { php, source, iniArguments, instruments, runner: readRunner }: Workspace,
  { jobs, timeout, capture, pass }: PhptJob,
): Promise<string[]> {
  const { path, text: runner } = await readRunner();
  const major = instruments.emulated ? String(Number.parseInt(source.version, 10)) : '-';
  return [
    ...[`${SCRIPTS_DIR}/run-tests.sh`, UNCOUNTED + php.programs.cli, major, path],
    ...['-q', '-n', '-p', SUPERVISED + php.programs.cli],
    ...runnerFlags(runner, jobs, timeout),
    // A captured script is for the user to put under gdb or valgrind.
    ...instrumentFlags(runner, { ...instruments, valgrind: instruments.valgrind && !capture }, pass),
    ...(capture ? ['--keep-all', '--no-clean'] : []),
    ...iniArguments,
    ...['-W', 'php://fd/3', '-r', `${SCRIPTS_DIR}/tests.txt`],
  ];
}

function runnerEnv({ env, php }: Workspace, { timeout, capture, folder }: PhptJob): Record<string, string> {
  return {
    SKIP_IO_CAPTURE_TESTS: '1',
    ...env,
    ...(env.TZ && { PHPMATRIX_TZ: env.TZ }),
    ...(folder && { TEST_PHP_SRCDIR: `${TEST_DIR}/${folder}` }),
    // A runner that forked its scripts from one PHP would start them past the supervisor.
    TEST_PHP_FORK_SERVER: '0',
    NO_INTERACTION: '1',
    NO_COLOR: '1',
    REPORT_EXIT_STATUS: '1',
    TEST_PHP_EXECUTABLE: SUPERVISED + php.programs.cli,
    ...(php.programs.cgi && { TEST_PHP_CGI_EXECUTABLE: SUPERVISED + php.programs.cgi }),
    ...supervisorEnv(timeout),
    ...(capture && { PHPMATRIX_WRAPPER: `${SCRIPTS_DIR}/capture.sh` }),
  };
}

function runnerError(what: string, { unreported, running }: ResultCollector, tail: OutputTail): LoggedError {
  const lines = [
    `run-tests.php ${what}`,
    unreported.length > 0 && `No result for ${count(unreported.length, 'test')}: ${sample(unreported)}`,
    running.length > 0 && `Running at the time: ${sample(running)}`,
    `Its last output:\n${indent(tail.text(4))}`,
  ];
  return new LoggedError('suite', lines.filter(Boolean).join('\n'));
}
