// Our side of images/test/supervise.c.

import { bytes } from '../../core/text/quantity.js';
import { describeSignal } from '../../results/signals.js';

const OUTPUT_LIMIT = 8_000_000;

/** How a script ended. */
export interface ScriptExit {
  readonly ms: number;
  readonly killed?: string;
  readonly crashed?: string;
  /** The crash is one that no expectation covers, whatever it matches. */
  readonly isFault?: boolean;
  readonly exitCode?: number;
}

export function supervisorEnv(timeout: number): Record<string, string> {
  return { PHPMATRIX_TIMEOUT: String(timeout), PHPMATRIX_OUTPUT_LIMIT: String(OUTPUT_LIMIT) };
}

/** Reads the fields of an END record. */
export function scriptExitOf([ms, how, number]: readonly string[]): ScriptExit {
  return {
    ms: Number(ms) || 0,
    ...(how === 'timeout' && { killed: `timed out after ${number} s` }),
    ...(how === 'output' && { killed: `killed after printing more than ${bytes(Number(number))}` }),
    ...(how === 'processes' && { killed: `killed after starting more than ${number} processes` }),
    ...(how === 'signal' && { crashed: describeSignal(Number(number)) }),
    ...(how === 'fault' && { crashed: describeSignal(Number(number)), isFault: true }),
    ...(how === 'exit' && { exitCode: Number(number) }),
  };
}

/** Reads the kind in a REPORT record. */
export function describeReport(kind: string): string {
  return kind === 'leak' ? 'leaked memory' : 'a sanitizer reported an error';
}

/** What the supervisor would have said of a stored output. */
export function reportIn(output: string): string | undefined {
  if (/ERROR: AddressSanitizer|UndefinedBehaviorSanitizer|\d: runtime error: /.test(output))
    return describeReport('sanitizer');
  return /ERROR: LeakSanitizer| memory leaks detected/.test(output) ? describeReport('leak') : undefined;
}
