// A result stores its reason in words beside its ending, so these cannot wait for report/.

import { bytes } from '../core/text/quantity.js';
import { endingOfExit } from './endings.js';
import type { Ending } from './schemas/ending.js';

const WORDS = {
  mismatch: 'gave another output',
  leaked: 'leaked memory',
  sanitizer: 'a sanitizer reported an error',
  'runner-died': 'stopped the runner',
  'broken-guard': 'has a broken guard',
  broken: 'is broken',
  'lacks-extension': 'lacks an extension',
  'passed-on-retry': 'passed on retry',
};

export function describeEnding(ending: Ending): string {
  switch (ending.kind) {
    case 'exited':
      return `exited with code ${ending.code}`;
    case 'crashed':
      return ending.signal === 'SIGKILL'
        ? 'was killed (SIGKILL), perhaps for lack of memory'
        : `crashed with ${ending.signal}`;
    case 'timed-out':
      return `timed out after ${ending.seconds} s`;
    case 'over-limit':
      return ending.limit === 'output'
        ? `killed after printing more than ${bytes(ending.amount ?? 0)}`
        : `killed after starting more than ${ending.amount} processes`;
    default:
      return WORDS[ending.kind];
  }
}

/** A shell's exit status in words. */
export function describeExit(status: number): string {
  return describeEnding(endingOfExit(status));
}
