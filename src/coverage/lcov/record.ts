import type { FileCoverage } from '../file-coverage.js';
import { addFunction, addLine, emptyFile, sumBranch, UNREACHED } from '../model.js';

const NUMBER = /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$/i;
const MAX_LINE = 2 ** 31;
/** llvm-cov puts the compiled file before the name of a static function. */
const UNIT_PREFIX = /^[^:;]+\.(?:c|cc|cpp|cxx)[:;](?=[^:])/;

interface Branch {
  readonly block: number;
  /** Its number, or -1 where the tool gives an expression. */
  readonly index: number;
  count: number;
}

/** Gathers the entries between `SF` and `end_of_record`, in any dialect. */
export class LcovRecord {
  readonly path: string;
  /** Where it starts in its tracefile. */
  readonly line: number;
  /** The hash of each source line, from tools that give one. */
  readonly checksums = new Map<number, string>();
  readonly #file = emptyFile();
  // Plain lists, because a merge adds most records to an earlier one of the same form, and never looks a line up.
  readonly #lines: number[] = [];
  readonly #lineCounts: number[] = [];
  /** The line, block and index of each. */
  readonly #branches: number[] = [];
  readonly #branchCounts: number[] = [];
  readonly #leaders = new Map<string, number>();
  /** The calls of functions that have not been declared yet. */
  readonly #early = new Map<string, number[]>();

  constructor(path: string, line: number) {
    this.path = path;
    this.line = line;
  }

  addLine(line: number, count: number): void {
    this.#lines.push(line);
    this.#lineCounts.push(count);
  }

  addBranch(line: number, block: number, index: number, count: number): void {
    this.#branches.push(line, block, index);
    this.#branchCounts.push(count);
  }

  addFunction(name: string, line: number): void {
    addFunction(this.#file, name, line, 0);
    if (this.#early.size === 0) return;
    for (const count of this.#early.get(name) ?? []) addFunction(this.#file, name, line, count);
    this.#early.delete(name);
  }

  addCalls(name: string, count: number): void {
    const known = this.#file.functions.get(name);
    if (!known) this.#early.set(name, [...(this.#early.get(name) ?? []), count]);
    else if (count > 0) addFunction(this.#file, name, known.line, count);
  }

  /** Adds the counts of a record that has just the same entries, and says whether it has. */
  absorb(other: LcovRecord): boolean {
    const [own, theirs] = [this.#file, other.#file];
    const isAlike =
      own.version === theirs.version &&
      areEqual(this.#lines, other.#lines) &&
      areEqual(this.#branches, other.#branches) &&
      haveEqual(own.functions, theirs.functions, (a, b) => a.line === b?.line) &&
      haveEqual(this.checksums, other.checksums, (a, b) => a === b);
    if (!isAlike) return false;
    addCounts(this.#lineCounts, other.#lineCounts);
    addCounts(this.#branchCounts, other.#branchCounts);
    for (const [name, { line, count }] of theirs.functions) if (count > 0) addFunction(own, name, line, count);
    return true;
  }

  /** Keeps the entries, with nothing counted. */
  clear(): void {
    const { functions } = this.#file;
    this.#lineCounts.fill(0);
    this.#branchCounts.fill(UNREACHED);
    for (const [name, { line }] of functions) functions.set(name, { line, count: 0 });
  }

  /** Whether `kind:value` was an entry that a record can have. */
  add(kind: string, value: string): boolean {
    if (kind === 'VER') {
      if (value !== '') this.#file.version = value;
      return true;
    }
    const [first = '', ...rest] = value.split(',');
    if (rest.length === 0) return false;
    if (kind === 'FNDA') return this.#call(rest.join(','), countOf(first));
    const number = /^\d+$/.test(first) ? Number(first) : MAX_LINE;
    if (number >= MAX_LINE) return false;
    if (kind === 'DA') return this.#readLine(number, rest);
    if (kind === 'BRDA') return this.#readBranch(number, rest);
    if (kind === 'FN') return this.#declare(rest.join(',').replace(/^\d+,/, ''), number);
    if (kind === 'FNL' && /^\d+(,\d+)?$/.test(rest.join(','))) {
      this.#leaders.set(first, Number(rest[0]));
      return true;
    }
    const start = kind === 'FNA' ? this.#leaders.get(first) : undefined;
    const name = rest.slice(1).join(',');
    return start !== undefined && this.#declare(name, start) && this.#call(name, countOf(rest[0] ?? ''));
  }

  /** A function that has a count and no line, if there is one. */
  get undeclared(): string | undefined {
    return [...this.#early.keys()][0];
  }

  finish(): FileCoverage {
    const file = { ...this.#file, ...emptyFile(), functions: new Map(this.#file.functions) };
    for (const [at, line] of this.#lines.entries()) addLine(file, line, this.#lineCounts[at] ?? 0);
    const byLine = new Map<number, Branch[]>();
    const places = this.#branches;
    for (const [at, count] of this.#branchCounts.entries()) {
      const line = places[at * 3] ?? 0;
      const branch = { block: places[at * 3 + 1] ?? 0, index: places[at * 3 + 2] ?? 0, count };
      if (!byLine.get(line)?.push(branch)) byLine.set(line, [branch]);
    }
    for (const [line, branches] of byLine) file.branches.set(line, shaped(branches));
    return file;
  }

  #readLine(line: number, [text = '', checksum, ...extra]: readonly string[]): boolean {
    const count = countOf(text);
    if (count === undefined || extra.length > 0) return false;
    this.addLine(line, count);
    // lcov writes the MD5 in base64, and gcovr the same in hexadecimal.
    const isHex = /^[0-9a-f]{32}$/.test(checksum ?? '');
    if (checksum) this.checksums.set(line, (isHex ? toBase64(checksum) : checksum).replace(/=+$/, ''));
    return true;
  }

  #readBranch(line: number, fields: readonly string[]): boolean {
    // gcovr writes None where gcov's text gave no block.
    const [, block] = /^[efU]*(\d+)$/.exec(fields[0]?.replace(/None$/, '0') ?? '') ?? [];
    const [index, taken = ''] = [fields.slice(1, -1).join(','), fields.at(-1)];
    const count = taken === '-' ? UNREACHED : countOf(taken);
    if (block === undefined || index === '' || count === undefined) return false;
    this.addBranch(line, Number(block), /^\d+$/.test(index) ? Number(index) : -1, count);
    return true;
  }

  #declare(written: string, line: number): boolean {
    const name = written.replace(UNIT_PREFIX, '');
    this.addFunction(name, line);
    return name !== '';
  }

  #call(written: string, count: number | undefined): boolean {
    if (count === undefined || written === '') return false;
    this.addCalls(written.replace(UNIT_PREFIX, ''), count);
    return true;
  }
}

function areEqual(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function haveEqual<K, V>(a: ReadonlyMap<K, V>, b: ReadonlyMap<K, V>, same: (a: V, b?: V) => boolean): boolean {
  if (a.size !== b.size) return false;
  for (const [key, value] of a) if (!same(value, b.get(key))) return false;
  return true;
}

function addCounts(total: number[], part: readonly number[]): void {
  for (let at = 0; at < part.length; at++) total[at] = sumBranch(total[at] ?? 0, part[at] ?? 0);
}

/** Racing threads make gcov give negative and enormous counts. */
function countOf(text: string): number | undefined {
  return NUMBER.test(text) ? Math.min(Math.max(Math.round(Number(text)), 0), Number.MAX_SAFE_INTEGER) : undefined;
}

function toBase64(hex: string): string {
  return Buffer.from(hex, 'hex').toString('base64');
}

/**
 * Tools number the blocks of one line differently, so its branches become one block whose number is their amount.
 * Blocks that are already numbered so are shapes from an earlier merge, and stay apart.
 */
function shaped(branches: Branch[]): Map<number, number[]> {
  if (branches.some((one, at) => at > 0 && inOrder(branches[at - 1] as Branch, one) > 0)) branches.sort(inOrder);
  const blocks = new Map<number, number[]>();
  let [last, counts]: [Branch | undefined, number[]] = [undefined, []];
  for (const branch of branches) {
    if (branch.block !== last?.block) {
      counts = [];
      blocks.set(branch.block, counts);
    }
    const repeated = branch.block === last?.block && branch.index === last.index && branch.index >= 0;
    counts.push(repeated ? sumBranch(counts.pop() ?? UNREACHED, branch.count) : branch.count);
    last = branch;
  }
  for (const [block, { length }] of blocks) {
    if (block === length) continue;
    const all = [...blocks.values()].flat();
    return new Map([[all.length, all]]);
  }
  return blocks;
}

function inOrder(a: Branch, b: Branch): number {
  return a.block - b.block || a.index - b.index;
}
