import { revisionError } from '../../coverage/revision.js';
import type { Facts, Revision } from '../../results/schemas/facts.js';
import type { Run } from '../read/run-reader.js';

/** Throws if a source's label stands for different revisions in these runs. */
export function checkRevisions(runs: readonly Run[]): void {
  const firsts = new Map<string, { readonly folder: string; readonly facts: Facts }>();
  for (const { folder, record } of runs) {
    for (const { php, facts } of record.cells) {
      if (!facts) continue;
      const first = firsts.get(php) ?? { folder, facts };
      firsts.set(php, first);
      for (const [what, of] of [
        [php, (one: Facts): Revision => one],
        ['the project', ({ project }: Facts): Revision => project ?? {}],
      ] as const) {
        if (isSameRevision(of(first.facts), of(facts))) continue;
        const places = [first, { folder, facts }].map((one) => `${describeRevision(of(one.facts))} in ${one.folder}`);
        throw revisionError(`the runs are of different revisions: ${what} is ${places.join(', and ')}`);
      }
    }
  }
}

/** A checkout has a commit and a checksum, a branch only the first, and an archive only the second. */
export function isSameRevision(a: Revision, b: Revision): boolean {
  if (a.checksum && b.checksum) return a.checksum === b.checksum && (!a.commit || !b.commit || a.commit === b.commit);
  return a.commit === b.commit && (a.commit !== undefined || a.checksum === b.checksum) && !a.dirty && !b.dirty;
}

function describeRevision({ commit, checksum = 'unknown', dirty }: Revision): string {
  return commit && !dirty
    ? commit.slice(0, 10)
    : `${commit ? `${commit.slice(0, 10)} with changes ` : ''}${checksum.slice(0, 10)}`;
}
