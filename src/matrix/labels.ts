import { keyOf } from '../core/digest.js';
import { identityOf } from './combinations.js';
import type { SourceSpec } from './source-spec.js';
import { describeSpec, labelOf } from './source-spec.js';

/** Sources that would share a label get their kind added, or a hash where that is the same too. */
export function labeller(all: readonly SourceSpec[]): (source: SourceSpec) => string {
  const sources = [...new Map(all.map((source) => [identityOf(source), source])).values()];
  const labels = new Map(
    sources.map((source) => {
      const label = labelOf(source);
      const rivals = sources.filter(
        (other) => other !== source && labelOf(other).toLowerCase() === label.toLowerCase(),
      );
      const official = source.kind === 'release' || (source.kind === 'git' && !source.url);
      const suffix = rivals.some((other) => kindOf(other) === kindOf(source))
        ? keyOf(describeSpec(source)).slice(0, 6)
        : kindOf(source);
      const keeps = rivals.length === 0 || (official && !rivals.some((other) => outranks(other, source)));
      return [identityOf(source), keeps ? label : `${label}_${suffix}`];
    }),
  );
  return (source) => labels.get(identityOf(source)) ?? labelOf(source);
}

function kindOf(source: SourceSpec): string {
  return source.kind === 'installed' ? source.origin : source.kind;
}

function outranks(other: SourceSpec, source: SourceSpec): boolean {
  return other.kind === 'release' || (source.kind === 'git' && other.kind === 'git' && !other.url);
}
