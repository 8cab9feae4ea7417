import { guardFor } from '../../analysis/causes/guard.js';
import type { Traits } from '../../analysis/causes/traits.js';
import { TEST_DIR } from '../../engine/layout.js';
import { expecting } from '../../phpt/expectation.js';
import { asGuard, withGuard } from '../../phpt/skipif.js';
import { type IntSize, otherSize, twinOf } from '../../phpt/twins.js';
import { isCutShort } from '../../results/endings.js';
import type { Explanation } from '../../results/schemas/repro.js';
import { isFailure, isPass } from '../../results/test-status.js';
import type { Attempt } from '../../runtime/attempts.js';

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

/**
 * A guard for a test with a known cause. Given the names that are `taken`, it also makes a twin for the size that the
 * guard shuts out, and takes that name.
 */
export function propose(
  { cause }: Explanation,
  seen: readonly Observation[],
  taken?: Set<string>,
): Proposal | undefined {
  const cells = seen.map(({ cell }) => cell);
  const statement = cause && guardFor(cause, cells);
  if (!statement || !seen[0]) return undefined;
  const size = cause.fact === 'intSize' && !cause.and && !cause.or ? (cause.value as IntSize) : undefined;
  const failures = seen.filter(({ first }) => isFailure(first.status));
  const name = size && twinOf(seen[0].first.test, size);
  const unsplit = taken && obstacleToSplit(name, taken, failures);
  if (name && !unsplit) taken?.add(name);

  const draftsOf = ({ cell, content, first: { test, status } }: Observation): Draft[] => {
    const must = isPass(status) ? 'pass' : isFailure(status) || status === 'skipped' ? 'skip' : 'not fail';
    const guarded: Draft = { name: test, content: withGuard(content, statement), must };
    // Cells that share a file must share its twin too, since only one is written.
    const model = failures.find((other) => other.content.equals(content))?.first;
    if (!taken || unsplit || !size || !name || !model?.out || !model.exp) return [guarded];
    const updated = expecting(content, { expected: model.exp, output: model.out, root: TEST_DIR });
    const twin = withGuard(updated, guardFor({ fact: 'intSize', value: otherSize(size) }, cells) ?? '');
    return [
      guarded,
      { name, content: twin, must: isFailure(status) ? 'pass' : cell.intSize === size ? 'not fail' : 'skip' },
    ];
  };
  return { guard: asGuard(statement), drafts: new Map(seen.map((one) => [one.cell.id, draftsOf(one)])), unsplit };
}

function obstacleToSplit(
  twin: string | undefined,
  taken: ReadonlySet<string>,
  failures: readonly Observation[],
): string | undefined {
  if (!twin) return 'the cause is not the integer size alone';
  if (taken.has(twin)) return `${twin} already exists`;
  const odd = failures.find(({ first }) => first.status !== 'failed' || !first.out || !first.exp || isCutShort(first));
  return odd && `in ${odd.cell.id} it ${odd.first.reason ?? odd.first.status}, which is no output to expect`;
}
