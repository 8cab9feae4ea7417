import { revisionError } from '../../coverage/revision.js';
import type { Revision } from '../../results/schemas/facts.js';
import type { Run } from '../read/run-reader.js';

/** Throws if a source's label stands for different revisions in these runs. */
export function checkRevisions(runs: readonly Run[]): void {
  const firsts = new Map<string, { readonly folder: string; readonly revision: Revision }>();
  for (const { folder, record } of runs) {
    for (const { php, source, arch, facts } of record.cells) {
      if (!facts) continue;
      // A package is built for each architecture, and may have been built again for one of them.
      const what = (facts.origin ?? 'source') === 'source' ? php : `${source} on ${arch}`;
      for (const [key, name, revision] of [
        [what, what, facts],
        [`the project ${php}`, 'the project', facts.project ?? {}],
      ] as const) {
        const first = firsts.get(key) ?? { folder, revision };
        firsts.set(key, first);
        if (isSameRevision(first.revision, revision)) continue;
        const places = [first, { folder, revision }].map((one) => `${describeRevision(one.revision)} in ${one.folder}`);
        throw revisionError(`the runs are of different revisions: ${name} is ${places.join(', and ')}`);
      }
    }
  }
}

/** What a PHP that we did not build was at: the version of its package, or the digest of its image. */
export function installedRevision({ packageVersion, digest }: Revision): string | undefined {
  return packageVersion ?? digest;
}

/** A checkout has a commit and a checksum, a branch only the first, and an archive only the second. */
export function isSameRevision(a: Revision, b: Revision): boolean {
  if (installedRevision(a) ?? installedRevision(b)) return installedRevision(a) === installedRevision(b);
  if (a.checksum && b.checksum) return a.checksum === b.checksum && (!a.commit || !b.commit || a.commit === b.commit);
  return a.commit === b.commit && (a.commit !== undefined || a.checksum === b.checksum) && !a.dirty && !b.dirty;
}

export function describeRevision({ commit, checksum = 'unknown', dirty, packageVersion, digest }: Revision): string {
  if (packageVersion ?? digest) return packageVersion ?? String(digest).slice(0, 19);
  return commit && !dirty
    ? commit.slice(0, 10)
    : `${commit ? `${commit.slice(0, 10)} with changes ` : ''}${checksum.slice(0, 10)}`;
}
