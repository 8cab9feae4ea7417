import { asError } from '../../core/error.js';
import { type BranchesSpec, matchBranches } from '../../matrix/branch-pattern.js';
import type { Cell } from '../../matrix/cells.js';
import { describeSpec } from '../../matrix/source-spec.js';
import type { History } from '../../store/history/history.js';

/** Turns a pattern that cannot be expanded into cells that are errors, so that the other sources go on. */
export class UnlistedBranches {
  readonly #sources: readonly string[];
  readonly #errors = new Map<string, Error>();

  constructor(history: History) {
    this.#sources = history.currentCells().map(({ cell }) => cell.source);
  }

  /** The branches that it stood for the last time, or else one made of its own words. */
  readonly standIn = (spec: BranchesSpec, error: unknown): string[] => {
    const sourceOf = (ref: string): string => describeSpec({ kind: 'git', url: spec.url, ref });
    const prefix = sourceOf('');
    const seen = this.#sources
      .filter((source) => source.startsWith(prefix))
      .map((source) => source.slice(prefix.length));
    const known = matchBranches(spec, seen);
    const refs =
      known.length > 0
        ? known
        : [
            spec.pattern
              .replace(/\*+/g, 'x')
              .replace(/[^\w.-]+/g, '-')
              .replace(/^-/, ''),
          ];
    for (const ref of refs) this.#errors.set(sourceOf(ref), asError(error));
    return refs;
  };

  /** By source label. */
  errorsOf(cells: readonly Cell[]): Map<string, Error> {
    return new Map(
      cells.flatMap(({ target }) => {
        const error = this.#errors.get(describeSpec(target.source));
        return error ? [[target.php, error] as const] : [];
      }),
    );
  }
}
