import { LoggedError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { selectedTestOf } from '../../results/test-result.js';
import { isFailure, isPass } from '../../results/test-status.js';
import type { SuiteObserver } from '../driver.js';

type Tests = ReadonlyMap<string, string>;
type Round = (tests: Tests, pass: 'prime' | 'use', observer: SuiteObserver) => Promise<void>;

/**
 * Runs the tests to fill opcache's file cache, and those that passed again from it.
 * Each test gets one result: its first, unless that was a pass.
 */
export async function throughFileCache(tests: Tests, observer: SuiteObserver, round: Round): Promise<void> {
  const eligible = new Map<string, string>();
  for (const [path, test] of tests) {
    // The runner would drop these without a word.
    if (!path.includes('ext/opcache')) eligible.set(path, test);
    else observer.result({ test, status: 'skipped', reason: "opcache's own tests do not run with the file cache" });
  }
  const owed = new Set<string>();
  const run = async (some: Tests, pass: 'prime' | 'use', result: (result: TestResult) => void): Promise<void> => {
    if (some.size > 0) await round(some, pass, { ...observer, result });
  };
  try {
    await run(eligible, 'prime', (result) => (isPass(result.status) ? owed.add(result.test) : observer.result(result)));
    const drivers = new Set([...owed].map(selectedTestOf));
    await run(new Map([...eligible].filter(([, name]) => drivers.has(name))), 'use', (result) => {
      if (!owed.delete(result.test)) return;
      const reason =
        result.reason ?? (isFailure(result.status) ? 'passed until it ran from the file cache' : undefined);
      observer.result({ ...result, ...(reason && { reason }) });
    });
  } finally {
    for (const test of owed) observer.result({ test, status: 'missing' });
  }
  if (owed.size > 0)
    throw new LoggedError('suite', `run-tests.php did not run ${sample([...owed])} from the file cache`);
}
