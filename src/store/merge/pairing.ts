import type { CellNames, CellRecord } from '../../results/schemas/cell-record.js';

/** A cell, with its PHP's version if that is known. */
export type Versioned = CellNames & { readonly version?: string };

/**
 * For each of `after`, by id, the cell of an earlier run to hold it against. A source that the earlier run lacks, such
 * as a pull request, takes the place of the one that it replaced, or among several of the one with its minor version.
 */
export function counterparts(before: readonly CellRecord[], after: readonly Versioned[]): Map<string, CellRecord> {
  const minor = (version: string | undefined): string | undefined => /^\d+\.\d+/.exec(version ?? '')?.[0];
  const only = (cells: readonly CellRecord[]): string | undefined =>
    cells.every(({ php }) => php === cells[0]?.php) ? cells[0]?.php : undefined;
  const replaced = before.filter(({ php }) => !after.some((cell) => cell.php === php));
  const labelFor = (php: string): string | undefined => {
    if (before.some((cell) => cell.php === php)) return php;
    const own = minor(after.find((cell) => cell.php === php && cell.version)?.version);
    return only(replaced) ?? only(before.filter(({ facts }) => own !== undefined && minor(facts?.version) === own));
  };
  return new Map(
    after.flatMap(({ id, php, arch, build, mode }) => {
      const label = labelFor(php);
      const found = before.find(
        (one) => one.php === label && one.arch === arch && one.build === build && one.mode === mode,
      );
      return found ? [[id, found] as const] : [];
    }),
  );
}
