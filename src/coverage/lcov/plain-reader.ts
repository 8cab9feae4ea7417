// The entries that nearly every line of a tracefile is, in their usual form. Any other is left to the full reader.

import { UNREACHED } from '../model.js';
import type { LcovRecord } from './record.js';

const [NEWLINE, COMMA, DASH, ZERO] = [10, 44, 45, 48];
/** A count of more digits may need its limit. */
const DIGITS = { place: 9, count: 15 };
const PLAIN_NAME = /[A-Za-z_]\w*\n/y;

/** Reads lines from a text for as long as they are plain. */
export class PlainReader {
  /** Where the next line starts. */
  at = 0;
  readonly #text: string;
  #cursor = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Gives the number of lines read. */
  readInto(record: LcovRecord): number {
    let lines = 0;
    for (; this.#readEntry(record); lines++) this.at = this.#cursor;
    return lines;
  }

  #readEntry(record: LcovRecord): boolean {
    if (this.#opens('DA:')) {
      const line = this.#number(DIGITS.place, COMMA);
      const count = this.#number(DIGITS.count, NEWLINE);
      if (line < 0 || count < 0) return false;
      record.addLine(line, count);
      return true;
    }
    if (this.#opens('BRDA:')) return this.#readBranch(record);
    const isCalls = this.#opens('FNDA:');
    if (!isCalls && !this.#opens('FN:')) return false;
    const number = this.#number(isCalls ? DIGITS.count : DIGITS.place, COMMA);
    PLAIN_NAME.lastIndex = this.#cursor;
    if (number < 0 || !PLAIN_NAME.test(this.#text)) return false;
    const name = this.#text.slice(this.#cursor, PLAIN_NAME.lastIndex - 1);
    this.#cursor = PLAIN_NAME.lastIndex;
    if (isCalls) record.addCalls(name, number);
    else record.addFunction(name, number);
    return true;
  }

  #readBranch(record: LcovRecord): boolean {
    const line = this.#number(DIGITS.place, COMMA);
    const block = this.#number(DIGITS.place, COMMA);
    const index = this.#number(DIGITS.place, COMMA);
    const isDash = this.#codeAt(this.#cursor) === DASH && this.#codeAt(this.#cursor + 1) === NEWLINE;
    const count = isDash ? 0 : this.#number(DIGITS.count, NEWLINE);
    if (line < 0 || block < 0 || index < 0 || count < 0) return false;
    if (isDash) this.#cursor += 2;
    record.addBranch(line, block, index, isDash ? UNREACHED : count);
    return true;
  }

  #opens(kind: string): boolean {
    for (let at = 0; at < kind.length; at++) if (this.#codeAt(this.at + at) !== kind.charCodeAt(at)) return false;
    this.#cursor = this.at + kind.length;
    return true;
  }

  /** The digits before `end`, or -1. */
  #number(digits: number, end: number): number {
    const start = this.#cursor;
    let at = start;
    let value = 0;
    let code = this.#codeAt(at);
    for (; code >= ZERO && code <= ZERO + 9; code = this.#codeAt(++at)) value = value * 10 + code - ZERO;
    this.#cursor = at + 1;
    return code === end && at > start && at - start <= digits ? value : -1;
  }

  #codeAt(at: number): number {
    return at < this.#text.length ? this.#text.charCodeAt(at) : 0;
  }
}
