import type { VNode } from 'preact';
import type { CellStatus } from '../../results/schemas/cell-record.js';
import type { RunStatus } from '../../results/schemas/run-record.js';
import type { TestStatus } from '../../results/test-status.js';

export type Tone = 'good' | 'bad' | 'doubtful' | 'quiet';
export type AnyStatus = TestStatus | CellStatus | RunStatus;

/** Each has a sign of its own, so that none rests on colour. */
export const LOOKS: Readonly<Record<AnyStatus, readonly [sign: string, tone: Tone]>> = {
  passed: ['✓', 'good'],
  failed: ['✗', 'bad'],
  skipped: ['○', 'quiet'],
  borked: ['!', 'bad'],
  warned: ['△', 'doubtful'],
  leaked: ['▼', 'bad'],
  xfailed: ['⊗', 'quiet'],
  xleaked: ['▽', 'quiet'],
  missing: ['?', 'bad'],
  error: ['!', 'bad'],
  cancelled: ['■', 'doubtful'],
  running: ['…', 'doubtful'],
  incomplete: ['!', 'bad'],
};

export function Status({ status }: { readonly status: AnyStatus }): VNode {
  const [sign, tone] = LOOKS[status];
  return (
    <span class={`status ${tone}`}>
      <span aria-hidden="true">{sign}</span> {status}
    </span>
  );
}

/** The sign alone, for a table that has a legend. */
export function Sign({ status }: { readonly status: AnyStatus }): VNode {
  const [sign, tone] = LOOKS[status];
  return (
    <span class={`sign ${tone}`} role="img" aria-label={status} title={status}>
      {sign}
    </span>
  );
}
