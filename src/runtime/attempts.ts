import { asError } from '../core/error.js';
import type { TestResult } from '../results/schemas/test-result.js';
import type { Artefact } from '../results/test-result.js';
import { runSuites } from '../suite/run-suites.js';
import type { Workspace } from '../suite/workspace/workspace.js';
import type { BuiltCell, CellRuntime } from './cell-runtime.js';

/** One try of a test, with the files that the runner wrote if it failed. */
export type Attempt = TestResult & { readonly [kind in Artefact]?: Buffer };

export interface UnrecordedRun {
  /** Only tests that got a result are here. */
  readonly attempts: readonly Attempt[];
  /** Why the runner or its container did not get through them all. */
  readonly stopped?: Error;
}

export interface AttemptJob {
  /** Each test's path in the tree, to its name in results. */
  readonly tests: ReadonlyMap<string, string>;
  readonly capture?: boolean;
  readonly onResult?: (result: TestResult) => void;
}

/** Runs tests once in a container that is kept, and records nothing. */
export async function attemptTests(
  runtime: CellRuntime,
  { cell }: BuiltCell,
  workspace: Workspace,
  job: AttemptJob,
): Promise<UnrecordedRun> {
  const { signal } = runtime.session;
  const timeout = runtime.timeoutIn(workspace);
  const { tests, capture, onResult } = job;
  if (tests.size === 0) return { attempts: [] };
  const results: TestResult[] = [];
  const files = new Map<string, Partial<Record<Artefact, Buffer>>>();
  const running = runtime.coresFor(cell).use(tests.size, signal, (jobs) =>
    runSuites(
      workspace,
      { tests, jobs, timeout, capture, slowness: runtime.slownessIn(workspace) },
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

/** Like `attemptTests`, where anything short of a result for every test is an error. */
export async function attemptAllTests(...args: Parameters<typeof attemptTests>): Promise<readonly Attempt[]> {
  const { attempts, stopped } = await attemptTests(...args);
  if (stopped) throw stopped;
  return attempts;
}
