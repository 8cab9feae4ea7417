import { isMet, needsOfReason, wantOfReason } from '../../analysis/skips/needs.js';
import { count } from '../../core/text/quantity.js';
import { NOT_IN_DEBIAN } from '../../distribution/debian.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { NothingRan } from '../../results/schemas/run-record.js';

/** A line for each of the commonest reasons, with its remedy, and one on what else can be done. */
export function describeNothingRan({ tests, reasons }: NothingRan, cells: readonly CellRecord[]): string[] {
  const others = reasons.reduce((left, one) => left - one.tests, tests);
  return [
    ...reasons.map(({ reason, tests: amount }) => {
      const remedy = remedyFor(reason, cells);
      return `${count(amount, 'test')}: ${reason}${remedy ? `. To run ${amount === 1 ? 'it' : 'them'}, ${remedy}` : ''}.`;
    }),
    ...(others > 0 ? [`${count(others, 'test')}: other reasons.`] : []),
    '"phpmatrix skips --verify" tries them without their guards, and --allow-skipped accepts such a run.',
  ];
}

function remedyFor(reason: string, cells: readonly CellRecord[]): string | undefined {
  // A guard may ask for what a cell does have, and skip there all the same.
  const needs = (needsOfReason(reason) ?? []).filter((need) => !cells.some(({ facts }) => facts && isMet(need, facts)));
  const extensions = needs.flatMap(({ kind, value }) => (kind === 'extension' ? [value] : []));
  if (extensions.some((name) => NOT_IN_DEBIAN.includes(name))) return 'give a build their configure flags and packages';
  if (extensions.some((name) => !Object.hasOwn(EXTENSIONS, name)))
    return `add --ext ${extensions.join()}, or the folder of what PHP does not bundle under "needs"`;
  if (extensions.length > 0) return `add --ext ${extensions.join()}`;
  const [need] = needs;
  if (need?.kind === 'intSize') return `add --arch ${need.value === 4 ? 'i386' : 'amd64'}`;
  if (need?.kind === 'endian') return `add --arch ${need.value === 'big' ? 's390x' : 'amd64'}`;
  const want = wantOfReason(reason);
  return want && (want === 'locale' ? 'use a build with "packages: locales-all"' : 'name the server with --service');
}
