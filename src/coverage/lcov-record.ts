import { addFunction, addLine, emptyFile, type FileCoverage, sumBranch, UNREACHED } from './model.js';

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
  readonly #branches = new Map<number, Branch[]>();
  readonly #leaders = new Map<string, number>();
  /** The calls of functions that have not been declared yet. */
  readonly #early = new Map<string, number[]>();

  constructor(path: string, line: number) {
    this.path = path;
    this.line = line;
  }

  addLine(line: number, count: number): void {
    addLine(this.#file, line, count);
  }

  addBranch(line: number, block: number, index: number, count: number): void {
    const branches = this.#branches.get(line);
    if (branches) branches.push({ block, index, count });
    else this.#branches.set(line, [{ block, index, count }]);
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
    for (const [line, branches] of this.#branches) this.#file.branches.set(line, shaped(branches));
    return this.#file;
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
    const [, block] = /^[efU]*(\d+)$/.exec(fields[0] ?? '') ?? [];
    const [index, taken = ''] = [fields.slice(1, -1).join(','), fields.at(-1)];
    const count = taken === '-' ? UNREACHED : countOf(taken);
    if (block === undefined || index === '' || count === undefined) return false;
    this.addBranch(line, Number(block), /^\d+$/.test(index) ? Number(index) : -1, count);
    return true;
  }

  #declare(written: string, line: number): boolean {
    const name = written.replace(UNIT_PREFIX, '');
    for (const count of [0, ...(this.#early.get(name) ?? [])]) addFunction(this.#file, name, line, count);
    this.#early.delete(name);
    return name !== '';
  }

  #call(written: string, count: number | undefined): boolean {
    if (count === undefined || written === '') return false;
    const name = written.replace(UNIT_PREFIX, '');
    const known = this.#file.functions.get(name);
    if (known) addFunction(this.#file, name, known.line, count);
    else this.#early.set(name, [...(this.#early.get(name) ?? []), count]);
    return true;
  }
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
