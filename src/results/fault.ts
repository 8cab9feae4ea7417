import { FAULTS, type Fault } from '../matrix/definition/known-failures.js';
import { isFailing, type TestResult } from './test-result.js';

/** How the reasons for each kind begin, in this release and in the runs of earlier ones. */
const REASONS: Readonly<Record<Fault, RegExp>> = {
  crash: /^(crashed|was killed|stopped the runner)\b/,
  timeout: /^(timed out|killed after)\b/,
  leak: /^leaked memory\b/,
  sanitizer: /^a sanitizer reported\b/,
};

/** What makes a failure worse than a wrong output, if anything does. */
export function faultOf(result: TestResult): Fault | undefined {
  const { status, reason = '' } = result.excused ?? result;
  return status === 'leaked' ? 'leak' : FAULTS.find((fault) => REASONS[fault].test(reason));
}

/** Whether a failure is one that the earlier result had too. One of a worse or another kind is not. */
export function failedBefore(now: TestResult, before: TestResult | undefined): boolean {
  const fault = faultOf(now);
  return before !== undefined && isFailing(before) && (fault === undefined || fault === faultOf(before));
}
