// The first release stored no endings. This is the one place that reads them off a reason, or off a test's output.

import { endingOfStatus } from './endings.js';
import type { Ending } from './schemas/ending.js';
import type { TestResult } from './schemas/test-result.js';
import { isFailure } from './test-status.js';

/** The result, with the ending that it would be stored with today. */
export function withEnding(result: TestResult): TestResult {
  if (result.ending || result.status === 'passed') return result;
  const { status, reason } = result.excused ?? result;
  const ending = (isFailure(status) && endingIn(reason ?? '')) || endingOfStatus(status, reason);
  return ending ? { ...result, ending } : result;
}

function endingIn(reason: string): Ending | undefined {
  if (reason.startsWith('crashed')) return { kind: 'crashed', signal: reason.replace(/^crashed( with )?/, '') };
  if (reason.startsWith('was killed')) return { kind: 'crashed', signal: 'SIGKILL' };
  if (reason.startsWith('stopped the runner')) return { kind: 'runner-died' };
  if (reason.startsWith('timed out')) return { kind: 'timed-out', seconds: Number(/\d+/.exec(reason)) };
  if (reason.startsWith('killed after'))
    return { kind: 'over-limit', limit: reason.includes('printing') ? 'output' : 'processes' };
  if (reason.startsWith('leaked memory')) return { kind: 'leaked' };
  return reason.startsWith('a sanitizer reported') ? { kind: 'sanitizer' } : undefined;
}

/** The report of a leak or a sanitizer in a failure's output. */
export function reportIn(output: string): Ending | undefined {
  if (/ERROR: AddressSanitizer|UndefinedBehaviorSanitizer|\d: runtime error: /.test(output))
    return { kind: 'sanitizer' };
  return /ERROR: LeakSanitizer| memory leaks detected/.test(output) ? { kind: 'leaked' } : undefined;
}
