import { asError } from '../core/error.js';
import type { Artefact, TestResult } from '../results/test-result.js';
import { readText } from '../source/tree.js';
import { runTests } from '../suite/run-suites.js';
import type { Workspace } from '../suite/workspace/workspace.js';
import type { BuiltCell, Lab } from './cell-runtime.js';

/** One try of a test, with the files that the runner wrote if it failed. */
export type Attempt = TestResult & { readonly [kind in Artefact]?: Buffer };

export interface Trial {
  /** Only tests that got a result are here. */
  readonly attempts: readonly Attempt[];
  /** Why the runner or its container did not get through them all. */
  readonly stopped?: Error;
}

export interface TrialJob {
  /** Each test's path in the tree, to its name in results. */
  readonly tests: ReadonlyMap<string, string>;
  readonly capture?: boolean;
  readonly onResult?: (result: TestResult) => void;
}

/** Runs tests once in a container that is kept, and records nothing. */
export async function runTrial(
  lab: Lab,
  { cell, source }: BuiltCell,
  workspace: Workspace,
  job: TrialJob,
): Promise<Trial> {
  const { signal } = lab.session;
  const timeout = lab.timeoutIn(workspace);
  const { tests, capture, onResult } = job;
  if (tests.size === 0) return { attempts: [] };
  const runner = (await readText(source.tree, 'run-tests.php')) ?? '';
  const results: TestResult[] = [];
  const files = new Map<string, Partial<Record<Artefact, Buffer>>>();
  const running = lab.coresFor(cell).use(tests.size, signal, (jobs) =>
    runTests(
      workspace,
      { tests, runner, jobs, timeout, capture, slowness: lab.slownessIn(workspace) },
      {
        log: () => {},
        artefact: async (test, kind, content) => void files.set(test, { ...files.get(test), [kind]: content }),
        result: (result) => {
          if (result.status === 'missing') return;
          results.push(result);
          onResult?.(result);
        },
      },
    ),
  );
  const stopped = await running.then(() => undefined, asError);
  signal.throwIfAborted();
  return { attempts: results.map((result) => ({ ...result, ...files.get(result.test) })), stopped };
}

/** Like `runTrial`, where anything short of a result for every test is an error. */
export async function runWholeTrial(...args: Parameters<typeof runTrial>): Promise<readonly Attempt[]> {
  const { attempts, stopped } = await runTrial(...args);
  if (stopped) throw stopped;
  return attempts;
}
