import { LoggedError } from '../../core/error.js';
import { describeExit } from '../../results/ending-words.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { selectedTestOf } from '../../results/test-result.js';

type Tests = ReadonlyMap<string, string>;

/** How often the runner is started again. Beyond that, it is not a test or two that are to blame. */
const MAX_DEATHS = 20;

/** run-tests.php ended before its tests did, in a container that is still there. */
export class RunnerDied extends LoggedError {
  /** What became of it, in words. */
  readonly how: string;
  /** The tests that were running. */
  readonly suspects: readonly string[];
  /** Results may have been lost that no selected test stands for. */
  readonly hasGaps: boolean;

  constructor(message: string, status: number, suspects: readonly string[], hasGaps: boolean) {
    super('suite', message, status === 137);
    this.how = `run-tests.php ${describeExit(status)}`;
    this.suspects = suspects;
    this.hasGaps = hasGaps;
  }
}

/**
 * Runs the tests, and goes on when the runner dies. Each test that was running then runs alone, and fails if the runner
 * dies again. A death that no test repeats is thrown, once the rest have run. `round` reports no test as missing.
 */
export async function restartingRunner(
  tests: Tests,
  report: (result: TestResult) => void,
  round: (tests: Tests, report: (result: TestResult) => void) => Promise<void>,
): Promise<void> {
  const open = new Set(tests.values());
  const take = (result: TestResult): void => {
    open.delete(selectedTestOf(result.test));
    report(result);
  };
  const attempt = (names: ReadonlySet<string>): Promise<RunnerDied | undefined> =>
    round(new Map([...tests].filter(([, name]) => names.has(name))), take).then(
      () => undefined,
      (error: unknown) => (error instanceof RunnerDied ? error : Promise.reject(error)),
    );
  let unexplained: RunnerDied | undefined;
  try {
    for (let deaths = 1; open.size > 0; deaths++) {
      const death = await attempt(open);
      if (!death) break;
      if (death.suspects.length === 0 || deaths > MAX_DEATHS) throw death;
      let isExplained = false;
      for (const test of death.suspects) {
        const again = await attempt(new Set([test]));
        if (again && !again.suspects.includes(test)) throw again;
        if (again)
          take({ test, status: 'failed', reason: `stopped the runner: ${again.how}`, ending: { kind: 'runner-died' } });
        isExplained ||= again !== undefined;
      }
      if (!isExplained || death.hasGaps) unexplained ??= death;
    }
  } finally {
    for (const test of open) report({ test, status: 'missing' });
  }
  if (unexplained)
    throw new LoggedError('suite', unexplained.message.replace(/\nNo result for .*/, ''), unexplained.isExhaustion);
}
