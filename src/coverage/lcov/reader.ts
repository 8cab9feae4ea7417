import { posix } from 'node:path';
import { errnoOf, messageOf, PhpMatrixError } from '../../core/error.js';
import { textOf } from '../../core/text/text-stream.js';
import { adoptFile, type Coverage } from '../model.js';
import { PlainReader } from './plain-reader.js';
import { LcovRecord } from './record.js';

/** Totals, which we count ourselves. */
const SUMMARY = /^(?:LF|LH|FNF|FNH|BRF|BRH|MCF|MCH|MRF|MRH):\s*\d+$/;
const MAX_LINE_LENGTH = 1_000_000;

/** Reads a tracefile of lcov 1 or 2, gcovr, fastcov or llvm-cov piece by piece, and hands on each record. */
export class LcovParser {
  /** Whether it had MC/DC entries, which the model has no place for. */
  hasConditions = false;
  records = 0;
  readonly #name: string;
  readonly #onRecord: (record: LcovRecord) => void;
  #record: LcovRecord | undefined;
  #announced = false;
  #line = 0;
  #partial = '';

  /** `name` is how errors refer to the file. */
  constructor(name: string, onRecord: (record: LcovRecord) => void) {
    this.#name = name;
    this.#onRecord = onRecord;
  }

  push(piece: string): void {
    const text = this.#partial + piece;
    const plain = new PlainReader(text);
    for (;;) {
      if (this.#record) this.#line += plain.readInto(this.#record);
      const end = text.indexOf('\n', plain.at);
      if (end < 0) break;
      this.#line++;
      this.#read(text.slice(plain.at, end).trim());
      plain.at = end + 1;
    }
    this.#partial = text.slice(plain.at);
    if (this.#partial.length > MAX_LINE_LENGTH) throw this.damaged('the line has no end', 1);
  }

  end(): void {
    if (this.#partial.trim() !== '') {
      if (this.#record && this.#partial.trim() !== 'end_of_record') throw this.damaged('the last record is cut off', 1);
      this.push('\n');
    }
    if (this.#record || (this.#announced && this.records > 0)) throw this.damaged('the last record is cut off');
  }

  /** Reads a whole stream, plain or gzipped. */
  async readAll(chunks: AsyncIterable<Buffer>): Promise<void> {
    try {
      for await (const text of textOf(chunks)) this.push(text);
    } catch (error) {
      if (!errnoOf(error)?.startsWith('Z_')) throw error;
      throw this.damaged(`the gzip data is damaged or cut off: ${messageOf(error)}`, 1);
    }
    this.end();
  }

  damaged(what: string, ahead = 0): PhpMatrixError {
    const hint =
      this.records === 0 && !this.#record
        ? 'It must be in lcov\'s format, as from "gcovr --lcov", "fastcov --lcov" or "llvm-cov export -format=lcov".'
        : 'The tracefile is damaged. Restore it, or run again.';
    return new PhpMatrixError('usage', `${this.#name}:${this.#line + ahead}  ${what}`, hint);
  }

  #read(line: string): void {
    if (line === '' || line.startsWith('#')) return;
    const colon = line.indexOf(':');
    const [kind, value] = [line.slice(0, Math.max(0, colon)), line.slice(colon + 1).trim()];
    if (kind === 'TN') this.#announced ||= !this.#record;
    else if ((kind === 'SF' || kind === 'KF') && value !== '') this.#open(value);
    else if (line === 'end_of_record' && this.#record) this.#close(this.#record);
    else if (kind === 'MCDC' && this.#record) this.hasConditions = true;
    else if (!this.#record || !(this.#record.add(kind, value) || SUMMARY.test(line))) {
      throw this.damaged(`cannot read "${line.slice(0, 60)}"`);
    }
  }

  #open(path: string): void {
    if (this.#record) throw this.damaged(`the record of ${this.#record.path} is cut off: it has no end_of_record`);
    this.#record = new LcovRecord(posix.normalize(path), this.#line);
    this.#announced = false;
  }

  #close(record: LcovRecord): void {
    if (record.undeclared) throw this.damaged(`the record counts calls of ${record.undeclared}, but has no FN for it`);
    this.#onRecord(record);
    this.#record = undefined;
    this.records++;
  }
}

/** Reads a tracefile that is in memory. `name` is how errors refer to it. */
export function parseLcov(text: string, name: string): Coverage {
  const coverage: Coverage = new Map();
  const parser = new LcovParser(name, (record) => adoptFile(coverage, record.path, record.finish()));
  parser.push(text);
  parser.end();
  return coverage;
}
