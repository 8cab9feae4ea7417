import { allEnded } from '../../core/async/all-ended.js';
import { indent, LoggedError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import { PROJECT_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import type { CommandSuite } from '../../project/suites.js';
import { describeEnding } from '../../results/ending-words.js';
import { isCutShort } from '../../results/endings.js';
import type { Case } from '../command/cases.js';
import { caseChooser, caseName, EXIT_CASE } from '../command/cases.js';
import { reportCase, TESTS_PER_COMMAND } from '../command/run.js';
import type { SuiteJob, SuiteObserver } from '../driver.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Batch, ListedCase } from './batches.js';
import { batchesOf, methodOf, shareOut } from './batches.js';
import type { CaseSink } from './case-collector.js';
import { CaseCollector } from './case-collector.js';
import type { ProcessExit } from './process.js';
import { runProcess } from './process.js';

/** Beyond this, it is not a case or two that are to blame. */
const MAX_RESTARTS = 100;
const BOOTSTRAP = /\s--bootstrap[= ]\s*('[^']*'|"[^"]*"|\S+)/;

/** PHPUnit never loaded our script, as when the command starts something else. */
export class NotListed extends Error {}

/** Takes one suite from its list of cases to a result for each. */
export class SuiteRun {
  readonly #workspace: Workspace;
  readonly #suite: CommandSuite;
  readonly #job: SuiteJob;
  readonly #observer: SuiteObserver;
  readonly #patterns: readonly string[];
  readonly #started = Date.now();
  readonly #reported = new Set<string>();
  readonly #owed = new Set<string>();
  readonly #found = new Set<string>();
  /** The cases that have ended a process. */
  readonly #barred: ListedCase[] = [];
  #all: readonly ListedCase[] = [];
  #hasEvents = false;
  #restarts = 0;
  readonly #isWanted: (test: string, file?: string) => boolean;

  constructor(workspace: Workspace, suite: CommandSuite, job: SuiteJob, observer: SuiteObserver) {
    [this.#workspace, this.#suite, this.#job, this.#observer] = [workspace, suite, job, observer];
    this.#patterns = [...job.tests.values()];
    this.#isWanted = caseChooser(this.#patterns, (pattern) => this.#found.add(pattern));
  }

  /** Gives the patterns that named any case. */
  async run(): Promise<string[]> {
    const { portion, done, jobs } = this.#job;
    // Each process would overwrite the coverage files of the others.
    const parts = this.#suite.parallel && this.#canFilter && this.#suite.coverage.length === 0 ? jobs : 1;
    const exit = caseName(this.#suite.name, { name: EXIT_CASE });
    const isWhole = this.#patterns.includes(this.#suite.name) || this.#patterns.includes(exit);
    try {
      if (isWhole && parts === 1 && !portion && !done?.size) await this.#runBatch(undefined);
      else {
        const listed = await this.#list();
        const wanted = isWhole ? listed : listed.filter(({ test, file }) => this.#isWanted(test, file));
        const share = portion ? (shareOut(wanted, portion.of)[portion.part] ?? []) : wanted;
        const cases = share.filter(({ test }) => !done?.has(test));
        this.#owe(cases);
        await allEnded(shareOut(cases, parts).map((own) => this.#runCases(own)));
      }
      if (this.#patterns.includes(exit) && !portion?.part)
        await this.#report(exit, { name: EXIT_CASE, status: 'passed' });
    } finally {
      for (const test of this.#owed) this.#observer.result({ test, status: 'missing' });
    }
    if (this.#owed.size > 0) throw new LoggedError('suite', `${this.#suite.name} never ran ${sample([...this.#owed])}`);
    // So that every pattern has been held against the list.
    if (isWhole && this.#patterns.length > 1) for (const { test, file } of this.#all) this.#isWanted(test, file);
    return this.#patterns.filter(
      (pattern) => this.#found.has(pattern) || pattern === exit || pattern === this.#suite.name,
    );
  }

  /** A second filter would replace the command's own. */
  get #canFilter(): boolean {
    return !/\s--filter\b/.test(this.#suite.command);
  }

  async #list(): Promise<readonly ListedCase[]> {
    const collector = this.#collector(
      () => false,
      () => {},
    );
    await this.#start(collector, [], { PHPMATRIX_LIST: '1' });
    this.#all = collector.listed;
    return this.#all;
  }

  async #runCases(cases: readonly ListedCase[]): Promise<void> {
    if (cases.length === 0) return;
    const batches = this.#canFilter
      ? batchesOf(cases, this.#all, this.#barred, this.#hasEvents)
      : [{ cases, args: [] }];
    for (const batch of batches) await this.#runBatch(batch);
  }

  /** Without a batch, it runs all that the process itself lists. */
  async #runBatch(batch: Batch | undefined): Promise<void> {
    const keyOf = (one: ListedCase): string => `${one.className}::${methodOf(one)}`;
    const [methods, names] = [new Set(batch?.cases.map(keyOf)), new Set(batch?.cases.map(({ test }) => test))];
    const known = new Set(this.#all.map(({ test }) => test));
    // A data provider may give other names each time.
    const owns = (one: ListedCase): boolean =>
      !batch || names.has(one.test) || (!known.has(one.test) && methods.has(keyOf(one)));
    const collector = this.#collector(owns, (listed) => {
      if (!batch) this.#all = listed;
      const renamed = new Set(listed.filter(({ test }) => !known.has(test)).map(keyOf));
      const present = new Set(listed.map(({ test }) => test));
      for (const one of batch?.cases ?? [])
        if (renamed.has(keyOf(one)) && !present.has(one.test)) this.#owed.delete(one.test);
      this.#owe(listed.filter(owns));
    });
    const { ending, isOverdue, lastLines } = await this.#start(collector, batch?.args ?? []);
    const how = describeEnding(ending ?? { kind: 'exited', code: 0 });
    const failure = {
      status: 'failed',
      reason: how,
      ending: ending ?? { kind: 'exited', code: 0 },
      detail: `${lastLines}\n`,
    } as const;
    const isCut = collector.stage !== 'finished';
    const stoppers = isOverdue ? [] : isCut ? await collector.blame(failure) : [collector.stopper ?? []].flat();
    const isExplained = isCut ? stoppers.length > 0 : !ending || (collector.hasFailure && !isCutShort({ ending }));
    if (!isExplained) {
      const { part = 0 } = this.#job.portion ?? {};
      const reason = isCut || isCutShort({ ending }) ? how : `${how}, though no test failed`;
      const name = part > 0 ? `${EXIT_CASE} (shard ${part + 1})` : EXIT_CASE;
      await this.#report(caseName(this.#suite.name, { name }), { ...failure, name, reason });
    }
    const open = collector.open.filter(({ test }) => this.#owed.has(test));
    const fresh = stoppers.filter(({ test }) => !this.#barred.some((other) => other.test === test));
    if (open.length === 0 || fresh.length === 0 || !this.#canFilter || ++this.#restarts > MAX_RESTARTS) return;
    // A class whose set-up is to blame has no case left to run.
    this.#barred.push(...fresh.slice(0, 1));
    await this.#runCases(open);
  }

  #collector(owns: CaseSink['owns'], onListed: CaseSink['onListed']): CaseCollector {
    return new CaseCollector({
      ...{ suite: this.#suite.name, owns, onListed },
      report: (test, one) => this.#report(test, one),
      // Every process meets what went wrong while the suite was loaded, and the first shard has seen it too.
      reportExtra: async (test, one) => {
        const isOfLoading = !/::tearDown/i.test(test);
        if ((this.#isWanted(test) || !isOfLoading) && !(isOfLoading && this.#job.portion?.part))
          await this.#report(test, one);
      },
    });
  }

  /** Throws unless the process gets as far as listing its cases. */
  async #start(collector: CaseCollector, more: readonly string[], env = {}): Promise<ProcessExit> {
    const suite = this.#suite;
    const { timeout, slowness } = this.#job;
    const [, bootstrap = ''] = BOOTSTRAP.exec(suite.command) ?? [];
    const spent = (Date.now() - this.#started) / 1000;
    const hasOwnCoverage = suite.coverage.length > 0 || suite.command.includes('coverage');
    const exit = await runProcess(this.#workspace, {
      ...{ suite, log: this.#observer.log, onRecord: (record) => collector.read(record) },
      command: suite.command.replace(BOOTSTRAP, ''),
      args: [
        '--bootstrap',
        `${SCRIPTS_DIR}/phpunit-bootstrap.php`,
        ...(hasOwnCoverage ? [] : ['--no-coverage']),
        ...more,
      ],
      env: {
        ...env,
        PHPMATRIX_BOOTSTRAP: bootstrap.replace(/^['"]|['"]$/g, ''),
        // As the project's own copy of PHPUnit would.
        PHPMATRIX_AUTOLOAD: suite.command.includes('/usr/bin/')
          ? `${PROJECT_DIR}/${this.#workspace.project?.subject.vendor}/autoload.php`
          : '',
      },
      seconds: {
        ...{ perCase: timeout, loading: Math.max(60, timeout * TESTS_PER_COMMAND) },
        inAll: suite.timeout && Math.max(1, Math.ceil(suite.timeout * slowness - spent)),
      },
    });
    await collector.close(!exit.ending && collector.stage === 'finished');
    this.#hasEvents ||= collector.hasEvents;
    if (collector.stage === 'silent') throw new NotListed();
    if (collector.stage !== 'loading' && (collector.listed.length > 0 || this.#reported.size > 0 || more.length > 0))
      return exit;
    const how = describeEnding(exit.ending ?? { kind: 'exited', code: 0 });
    const what = collector.stage === 'loading' ? `${how} before it listed its tests` : 'has no test';
    throw new LoggedError('suite', `${suite.name} ${what}\nIts last output:\n${indent(exit.lastLines)}`);
  }

  #owe(cases: readonly ListedCase[]): void {
    const before = this.#owed.size;
    for (const { test } of cases) if (!this.#reported.has(test)) this.#owed.add(test);
    this.#observer.listed?.(this.#owed.size - before);
  }

  async #report(test: string, one: Case): Promise<void> {
    if (this.#reported.has(test)) return;
    this.#reported.add(test);
    this.#owed.delete(test);
    await reportCase(test, one, this.#observer);
  }
}
