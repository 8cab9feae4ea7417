import type { Suite } from '../project/suites.js';
import { driverNameOf } from '../project/suites.js';
import type { TestResult } from '../results/schemas/test-result.js';
import type { Artefact } from '../results/test-result.js';
import type { Portion } from './selection/selection.js';
import type { Workspace } from './workspace/workspace.js';

export interface SuiteJob {
  /** Each test's path in the tree, to its name in results. For a command, an entry stands for the cases that it names. */
  readonly tests: ReadonlyMap<string, string>;
  readonly jobs: number;
  /** Wall-clock seconds for one test. */
  readonly timeout: number;
  /** By how much the cell stretches a suite's own timeout. */
  readonly slowness: number;
  /** Of the cases that a driver lists, it runs only this part, and none that is `done`. */
  readonly portion?: Portion;
  readonly done?: ReadonlySet<string>;
  /** Records how the test would start, for rerun.sh, and runs nothing. */
  readonly capture?: boolean;
}

export interface SuiteObserver {
  log(chunk: Buffer): void;
  /** So many more cases have been found, and will be reported. */
  listed?(cases: number): void;
  result(result: TestResult): void;
  artefact(test: string, kind: Artefact, content: Buffer): Promise<void>;
}

/** Runs one kind of suite. It is the export `driver` of a file in drivers/. */
export interface SuiteDriver<Kind extends Suite = Suite> {
  /** Reports every result, and gives the names among `job.tests` that had any. Throws if some may be lost. */
  run(workspace: Workspace, suite: Kind, job: SuiteJob, observer: SuiteObserver): Promise<readonly string[]>;
}

export async function driverFor(suite: Suite): Promise<SuiteDriver> {
  return ((await import(/* @vite-ignore */ `./drivers/${driverNameOf(suite)}.js`)) as { driver: SuiteDriver }).driver;
}
