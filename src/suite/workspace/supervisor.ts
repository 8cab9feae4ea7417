// Our side of images/test/supervise.c.

import { endingOfSignal } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';

const OUTPUT_LIMIT = 8_000_000;

export interface ScriptExit {
  readonly ms: number;
  readonly ending: Ending;
  /** No expectation covers that ending, whatever it matches. */
  readonly isFault: boolean;
}

export function supervisorEnv(timeout: number): Record<string, string> {
  return { PHPMATRIX_TIMEOUT: String(timeout), PHPMATRIX_OUTPUT_LIMIT: String(OUTPUT_LIMIT) };
}

/** Reads the fields of an END record. */
export function scriptExitOf([ms, how = '', number]: readonly string[]): ScriptExit {
  return { ms: Number(ms) || 0, ending: endingOf(how, Number(number)), isFault: how !== 'exit' && how !== 'signal' };
}

function endingOf(how: string, amount: number): Ending {
  if (how === 'timeout') return { kind: 'timed-out', seconds: amount };
  if (how === 'output' || how === 'processes') return { kind: 'over-limit', limit: how, amount };
  return how === 'exit' ? { kind: 'exited', code: amount } : endingOfSignal(amount);
}
