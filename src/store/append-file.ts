import {
  appendFileSync,
  closeSync,
  copyFileSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { bytes } from '../core/text/quantity.js';

/** A file that grows by whole pieces or not at all, so that a full disk leaves no half line. */
export class AppendFile {
  readonly #path: string;
  readonly #limit: number;
  readonly #descriptor: number;
  #size: number;

  /** What comes after `limit` bytes is dropped, and the file says so. */
  constructor(path: string, limit = Number.POSITIVE_INFINITY) {
    mkdirSync(dirname(path), { recursive: true });
    unshare(path);
    this.#path = path;
    this.#limit = limit;
    this.#descriptor = openSync(path, 'a');
    this.#size = fstatSync(this.#descriptor).size;
  }

  append(content: string | Buffer): void {
    if (this.#size > this.#limit) return;
    const isLast = this.#size + Buffer.byteLength(content) > this.#limit;
    const piece = isLast
      ? Buffer.concat([Buffer.from(content), Buffer.from(`\n** cut by phpmatrix at ${bytes(this.#limit)} **\n`)])
      : content;
    try {
      appendFileSync(this.#descriptor, piece);
    } catch (error) {
      ftruncateSync(this.#descriptor, this.#size);
      const hint = 'Make room, and finish the run with "phpmatrix run --resume".';
      throw new PhpMatrixError('store', `cannot write ${this.#path}: ${messageOf(error)}`, hint);
    }
    this.#size += Buffer.byteLength(piece);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

/** A night shares files with earlier ones by hard links, and those must stay as they are. */
function unshare(path: string): void {
  if ((statSync(path, { throwIfNoEntry: false })?.nlink ?? 1) === 1) return;
  copyFileSync(path, `${path}.part`);
  renameSync(`${path}.part`, path);
}
