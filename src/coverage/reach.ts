import type { Coverage } from './model.js';

/** What each cell did with a line. Lines that fared alike share one of these. */
export interface Pattern {
  /** Positions in `Reach.cells`. */
  readonly compiled: readonly number[];
  readonly ran: readonly number[];
  /** For each cell that compiled it, the numbers of branches that it became there: `2`, `2+4`, or nothing. */
  readonly shapes: readonly string[];
}

/**
 * `some`: of the cells that compiled it, only some ran it. `conditional`: only some compiled it, and those ran it.
 */
export type LineClass = 'everywhere' | 'some' | 'conditional' | 'never';

interface Node extends Pattern {
  readonly next: Map<string, Node>;
}

/** Which cells of one source compiled and ran each line. Cells are added one by one, and need not be kept. */
export class Reach {
  readonly cells: string[] = [];
  readonly #files = new Map<string, Map<number, Node>>();
  readonly #root: Node = { compiled: [], ran: [], shapes: [], next: new Map() };

  get files(): ReadonlyMap<string, ReadonlyMap<number, Pattern>> {
    return this.#files;
  }

  add(cell: string, coverage: Coverage): void {
    const position = this.cells.push(cell) - 1;
    const [hit, missed] = [`${position}+`, `${position}-`];
    for (const [path, { lines, branches }] of coverage) {
      const patterns = this.#files.get(path) ?? new Map<number, Node>();
      this.#files.set(path, patterns);
      for (const [line, count] of lines) {
        const blocks = branches.get(line);
        const shape = blocks ? [...blocks.keys()].sort((a, b) => a - b).join('+') : '';
        const before = patterns.get(line) ?? this.#root;
        const step = (count > 0 ? hit : missed) + shape;
        const after = before.next.get(step) ?? {
          compiled: [...before.compiled, position],
          ran: count > 0 ? [...before.ran, position] : before.ran,
          shapes: [...before.shapes, shape],
          next: new Map(),
        };
        before.next.set(step, after);
        patterns.set(line, after);
      }
    }
  }

  classOf({ compiled, ran }: Pattern): LineClass {
    if (ran.length === 0) return 'never';
    if (ran.length === this.cells.length) return 'everywhere';
    return ran.length === compiled.length ? 'conditional' : 'some';
  }

  namesOf(positions: readonly number[]): string[] {
    return positions.map((position) => this.cells[position] ?? '');
  }
}

/** Whether the cells compiled a line to different branches. */
export function differsInShape({ shapes }: Pattern): boolean {
  return shapes.some((shape) => shape !== shapes[0]);
}

export interface LineRange<T> {
  readonly from: number;
  to: number;
  /** How many of its lines have code. */
  lines: number;
  readonly key: T;
}

/** Joins neighbours that have the same key. `lines` are in order, and those without a key only part the others. */
export function rangesOf<T>(lines: Iterable<readonly [line: number, key: T | undefined]>, maxGap = 8): LineRange<T>[] {
  const ranges: LineRange<T>[] = [];
  let open: LineRange<T> | undefined;
  for (const [line, key] of lines) {
    if (open && open.key === key && line - open.to <= maxGap) {
      open.to = line;
      open.lines++;
    } else {
      open = key === undefined ? undefined : { from: line, to: line, lines: 1, key };
      if (open) ranges.push(open);
    }
  }
  return ranges;
}
