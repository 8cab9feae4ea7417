// Makes one result of what the runner and the supervisor each say of a test.

import { describeEnding } from '../../results/ending-words.js';
import { endingOfStatus, faultOf } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { isPass } from '../../results/test-status.js';
import { scriptExitOf } from '../workspace/supervisor.js';

const FROM_CLEAN_UP = 'invalid output from CLEAN';

/** One of PHP's guards means to skip where namespaces are forbidden, as in any container, but prints a warning first. */
const REFUSED_NAMESPACE =
  /^invalid output from SKIPIF: Warning: pcntl_unshare\(\): Error 1: [\w ]+ in \S+ on line \d+ skip (.+)$/;

/** From the runner's `-W` record. */
export type RecordedStatus = Pick<TestResult, 'test' | 'status'>;

/** From the test's line in the runner's log. */
export interface Logged {
  readonly label: string;
  readonly reason: string;
}

/** What the supervisor saw of all of a test's scripts. */
export interface Observed {
  readonly ms?: number;
  readonly killed?: Ending;
  readonly crashed?: Ending;
  readonly isFault?: boolean;
  /** Of a leak or a sanitizer, in its output. */
  readonly report?: Ending;
  /** What its clean-up printed. */
  readonly cleanUp?: string;
}

/** Adds one of the supervisor's END, REPORT or CLEAN records. */
export function withRecord(before: Observed, kind: string, fields: readonly string[]): Observed {
  if (kind === 'CLEAN') return { ...before, cleanUp: fields[0]?.trim() };
  if (kind === 'REPORT') return { ...before, report: { kind: fields[0] === 'leak' ? 'leaked' : 'sanitizer' } };
  const { ms, ending, isFault } = scriptExitOf(fields);
  return {
    ...before,
    ms: ms + (before.ms ?? 0),
    ...(ending.kind === 'crashed' && { crashed: ending, isFault: isFault || before.isFault }),
    ...(faultOf({ ending }) === 'timeout' && { killed: ending }),
  };
}

export function resultOf(recorded: RecordedStatus, logged: Logged | undefined, observed: Observed = {}): TestResult {
  const { ms, killed, crashed, isFault, report, cleanUp } = observed;
  // The runner passes a test whose output matches in spite of a kill, a crash or a tool's report, and records "WARN&FAIL" as a warning.
  const failed =
    killed ||
    ((isFault || report) && isPass(recorded.status)) ||
    (recorded.status === 'warned' && logged?.label.endsWith('&FAIL'));
  const [, excuse] = (recorded.status === 'borked' && !failed && REFUSED_NAMESPACE.exec(logged?.reason ?? '')) || [];
  const status = failed ? 'failed' : excuse ? 'skipped' : recorded.status;
  const isOfCleanUp = status === 'borked' && logged?.reason.startsWith(FROM_CLEAN_UP);
  const said = isOfCleanUp && cleanUp ? `${FROM_CLEAN_UP}: ${cleanUp}` : status === 'passed' ? '' : logged?.reason;
  const usual = endingOfStatus(status, isOfCleanUp ? '' : said);
  // A skip or an expected failure keeps its status, and a broken guard its kind.
  const hidesCrash = status === 'skipped' || status === 'xfailed' || usual?.kind === 'broken-guard';
  const crash = hidesCrash && crashed ? describeEnding(crashed) : undefined;
  const worse = killed ?? (status === 'failed' || status === 'borked' ? (crashed ?? report) : undefined);
  const ending = worse ?? usual;
  const reason = worse
    ? describeEnding(worse)
    : [excuse ?? said, crash && `then PHP ${crash}`].filter(Boolean).join('; ');
  return {
    ...{ test: recorded.test, status },
    ...{
      ...(reason && { reason }),
      ...(ending && { ending }),
      ...(ms !== undefined && { ms }),
      ...(crash && { crash }),
    },
  };
}
