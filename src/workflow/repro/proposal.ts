import type { Explanation } from '../../analysis/explanation.js';
import { guardFor } from '../../analysis/guard.js';
import type { Traits } from '../../analysis/traits.js';
import { TEST_DIR } from '../../engine/layout.js';
import { expecting } from '../../phpt/expectation.js';
import { asGuard, withGuard } from '../../phpt/skipif.js';
import { type IntSize, otherSize, twinOf } from '../../phpt/twins.js';
import type { Attempt } from '../../run/trial.js';
import { isFailure, isPass, type TestStatus } from '../../suite/result.js';

/** A test as one cell ran it. */
export interface Observation {
  readonly cell: Traits;
  readonly content: Buffer;
  readonly first: Attempt;
}

/** A file to try in a cell, and what it must do there. */
export interface Draft {
  /** Its name in results: the test's own, or its twin's. */
  readonly name: string;
  readonly content: Buffer;
  readonly must: 'pass' | 'skip' | 'not fail';
}

export interface Proposal {
  /** The SKIPIF that the test itself gains. */
  readonly guard: string;
  /** By cell id. */
  readonly drafts: ReadonlyMap<string, readonly Draft[]>;
  /** Why there is no twin, though one was asked for. */
  readonly unsplit?: string;
}

/** A guard for a test with a known cause, and with `split` a twin for the size that it shuts out. */
export function propose({ cause }: Explanation, seen: readonly Observation[], split: boolean): Proposal | undefined {
  const cells = seen.map(({ cell }) => cell);
  const statement = cause && guardFor(cause, cells);
  if (!statement) return undefined;
  const size = cause.fact === 'intSize' && !cause.and && !cause.or ? (cause.value as IntSize) : undefined;
  const failures = seen.filter(({ first }) => isFailure(first.status));
  const unsplit = split ? obstacleToSplit(size, failures) : undefined;

  const draftsOf = ({ cell, content, first }: Observation): Draft[] => {
    const must = isPass(first.status)
      ? 'pass'
      : isFailure(first.status) || first.status === 'skipped'
        ? 'skip'
        : 'not fail';
    const guarded: Draft = { name: first.test, content: withGuard(content, statement), must };
    if (!split || !size || unsplit) return [guarded];
    // Cells that share a file must share its twin too, since only one is written.
    const model = failures.find((other) => other.content.equals(content))?.first;
    if (!model?.out || !model.exp) return [guarded];
    const updated = expecting(content, { expected: model.exp, output: model.out, root: TEST_DIR });
    const twin = withGuard(updated, guardFor({ fact: 'intSize', value: otherSize(size) }, cells) ?? '');
    const there = isFailure(first.status) ? 'pass' : cell.intSize === size ? 'not fail' : 'skip';
    return [guarded, { name: twinOf(first.test, size), content: twin, must: there }];
  };
  return { guard: asGuard(statement), drafts: new Map(seen.map((one) => [one.cell.id, draftsOf(one)])), unsplit };
}

function obstacleToSplit(size: IntSize | undefined, failures: readonly Observation[]): string | undefined {
  if (!size) return 'the cause is not the integer size alone';
  const odd = failures.find(
    ({ first }) =>
      first.status !== 'failed' || !first.out || /^(crashed|timed out|killed|was killed)/.test(first.reason ?? ''),
  );
  return odd && `in ${odd.cell.id} it ${odd.first.reason ?? odd.first.status}, which is no output to expect`;
}

/** What is wrong with a draft's result, if anything. */
export function objectionTo({ name, must }: Draft, cell: string, status: TestStatus = 'missing'): string | undefined {
  const met = {
    pass: isPass(status),
    skip: status === 'skipped',
    'not fail': !isFailure(status) && status !== 'missing',
  };
  return met[must] ? undefined : `${name} should ${must} in ${cell}, and its status was ${status}`;
}
