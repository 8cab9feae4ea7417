import { separate } from '../../analysis/causes/cause.js';
import { describeCause, type Traits, traitsOf } from '../../analysis/causes/traits.js';
import { groupBy } from '../../core/order.js';
import { differsInShape, type Pattern, type Reach, rangesOf } from '../../coverage/reach.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { PlatformLines, PlatformRange } from './data.js';

/** Timing alone makes many small groups, and each cause takes a search. */
const EXPLAINED_GROUPS = 60;

/** Gathers the lines that only some cells of a source ran, and those whose branches differ between them. */
export class PlatformLineFinder {
  readonly #reach: Reach;
  readonly #traits: readonly (Traits | undefined)[];
  readonly #ranges: (PlatformRange & { readonly ran: string })[] = [];
  readonly #conflicts: PlatformLines['shapeConflicts'][number][] = [];

  constructor(reach: Reach, cells: readonly CellRecord[]) {
    this.#reach = reach;
    this.#traits = reach.cells.map((id) => {
      const cell = cells.find((one) => one.id === id);
      return cell?.facts ? traitsOf(cell, cell.facts) : undefined;
    });
  }

  add(path: string, lines: readonly (readonly [number, Pattern])[], text = ''): void {
    const keyed = lines.map(([line, pattern]) => {
      const kind = this.#reach.classOf(pattern);
      if (differsInShape(pattern)) this.#conflicts.push({ path, line, shapes: this.#describeShapes(pattern) });
      return [line, kind === 'some' || kind === 'conditional' ? `${kind} ${pattern.ran.join()}` : undefined] as const;
    });
    const ranges = rangesOf(keyed);
    const source = ranges.length > 0 ? text.split('\n') : [];
    for (const { key, ...range } of ranges) {
      const [kind, ran = ''] = key.split(' ');
      const code = (source[range.from - 1] ?? '').trim().slice(0, 120);
      this.#ranges.push({ path, ...range, conditional: kind === 'conditional', code, ran });
    }
  }

  finish(): PlatformLines {
    const groups = [...groupBy(this.#ranges, ({ ran }) => ran)].map(([ran, ranges]) => ({
      cells: ran.split(',').map(Number),
      lines: ranges.reduce((sum, { lines }) => sum + lines, 0),
      ranges: ranges.map(({ ran: _, ...range }) => range),
    }));
    groups.sort((a, b) => b.lines - a.lines);
    return {
      groups: groups.map((group, at) => ({
        ...group,
        cause: at < EXPLAINED_GROUPS ? this.#causeOf(group.cells) : undefined,
      })),
      shapeConflicts: this.#conflicts,
    };
  }

  #causeOf(cells: readonly number[]): string | undefined {
    const side = (inside: boolean): Traits[] =>
      this.#traits.flatMap((one, at) => (one && cells.includes(at) === inside ? [one] : []));
    const { cause } = separate(side(true), side(false));
    return cause && describeCause(cause);
  }

  /** `2 in 8.2-amd64; 4 in 8.2-i386` */
  #describeShapes({ compiled, shapes }: Pattern): string {
    const groups = groupBy(compiled, (cell) => shapes[compiled.indexOf(cell)] || 'none');
    return [...groups].map(([shape, cells]) => `${shape} in ${this.#reach.namesOf(cells).join(', ')}`).join('; ');
  }
}
