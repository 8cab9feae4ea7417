import type { TestStatus } from '../../results/test-status.js';
import { isFailure, isPass } from '../../results/test-status.js';
import type { Attempt } from '../../runtime/attempts.js';
import type { Draft, Proposal } from './proposal.js';

export interface Proof {
  readonly guard?: string;
  readonly noGuard?: string;
  /** What is wrong with the twin alone. */
  readonly noTwin?: string;
}

const MEETS: Readonly<Record<Draft['must'], (status: TestStatus) => boolean>> = {
  pass: isPass,
  skip: (status) => status === 'skipped',
  'not fail': (status) => !isFailure(status) && status !== 'missing',
};

/** Holds a proposal for a test against what its drafts did. `tried` has every cell, with `undefined` where none ran. */
export function prove(
  test: string,
  proposal: Proposal,
  tried: ReadonlyMap<string, readonly Attempt[] | undefined>,
): Proof {
  const [unfinished] = [...tried].find(([, attempts]) => !attempts) ?? [];
  if (unfinished) return { noGuard: `none could be tried in ${unfinished}` };
  const objections = [...proposal.drafts].flatMap(([cell, drafts]) =>
    drafts.flatMap(({ name, must }) => {
      const status = tried.get(cell)?.find((attempt) => attempt.test === name)?.status ?? 'missing';
      return MEETS[must](status)
        ? []
        : [{ name, text: `${name} should ${must} in ${cell}, and its status was ${status}` }];
    }),
  );
  const own = objections.find(({ name }) => name === test);
  if (own) return { noGuard: `with ${proposal.guard}, ${own.text}` };
  return { guard: proposal.guard, noTwin: proposal.unsplit ?? objections[0]?.text };
}
