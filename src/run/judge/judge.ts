// Gives a run its status. It reads no file and asks no engine.

import type { PatchCoverage } from '../../results/schemas/coverage.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { gateOf, isIdleShard, runStatusOf, withSkipsJudged } from '../../results/verdict.js';
import type { RunRequest } from '../request.js';
import { staleEntries } from './review.js';

export interface RunEvidence {
  readonly finishedAt: string;
  readonly interrupted: boolean;
  /** For `--diff`, by source label. */
  readonly patch: Readonly<Record<string, PatchCoverage>>;
  /** By cell id, the results of the tests that a known failure names. */
  readonly listed: ReadonlyMap<string, readonly TestResult[]>;
  /** Every result, if they are all skips. */
  readonly skips: readonly TestResult[];
}

/** The final record, and the warnings that judging has added to it. */
export function judgeRun(
  unjudged: RunRecord,
  { diff, failUnder, known = [] }: Pick<RunRequest, 'diff' | 'failUnder' | 'known'>,
  { finishedAt, interrupted, patch, listed, skips }: RunEvidence,
): { record: RunRecord; warnings: string[] } {
  const warnings: string[] = [];
  const [of, lines] =
    diff === undefined ? (['lines', unjudged.coverage] as const) : (['changed lines', patch] as const);
  const findings = !interrupted && {
    ...(diff !== undefined && { patch }),
    ...(failUnder !== undefined && { gate: gateOf(failUnder, of, lines) }),
    ...(known.length > 0 && {
      staleKnownFailures: staleEntries(unjudged, known, listed, (text) => warnings.push(text)),
    }),
  };
  const found: RunRecord = { ...unjudged, ...findings, finishedAt, warnings: [...unjudged.warnings, ...warnings] };
  // An interruption after the last test spoils nothing, unless the coverage had yet to be judged.
  const isUnjudged = interrupted && failUnder !== undefined;
  const status = isUnjudged ? 'incomplete' : isIdleShard(found) ? 'passed' : runStatusOf(found.cells, found.gate);
  const ended = { ...found, status, ...(interrupted && status === 'incomplete' && { interrupted }) };
  return { record: withSkipsJudged(ended, skips), warnings };
}
