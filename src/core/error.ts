export const EXIT = { passed: 0, failed: 1, usage: 2, incomplete: 3, interrupted: 130 } as const;

export type ErrorCode = 'usage' | 'matrix' | 'engine' | 'host' | 'source' | 'build' | 'suite' | 'coverage' | 'store';

/** A failure that the user can act on: what happened and where in `message`, what to do in `hint`. */
export class PhpMatrixError extends Error {
  override readonly name: string = 'PhpMatrixError';
  readonly code: ErrorCode;
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, hint?: string) {
    super(maskCredentials(message));
    this.code = code;
    this.hint = hint === undefined ? undefined : maskCredentials(hint);
  }

  get exitCode(): number {
    return this.code === 'usage' || this.code === 'matrix' ? EXIT.usage : EXIT.incomplete;
  }
}

/** A failure that one of its cell's logs tells in full. */
export class LoggedError extends PhpMatrixError {
  readonly log: 'build.log' | 'tests.log';
  /** The machine ran out of memory or disk, which says nothing about the code. */
  readonly isExhaustion: boolean;

  constructor(code: 'build' | 'suite', message: string, isExhaustion = false, hint?: string) {
    super(code, message, hint);
    this.isExhaustion = isExhaustion;
    this.log = code === 'build' ? 'build.log' : 'tests.log';
  }
}

export function maskCredentials(text: string): string {
  return text.replace(/(\bhttps?:\/\/)[^\s/]+@/gi, '$1***@');
}

export function messageOf(error: unknown): string {
  return maskCredentials(error instanceof Error ? error.message.trim() : String(error));
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** An error as plain data, for JSON. */
export interface ErrorData {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}

export interface CellError extends ErrorData {
  readonly cell: string;
}

export const UNEXPECTED_HINT = 'Run it again with --verbose, or PHPMATRIX_DEBUG=1, for a log of what led to this.';

export function errorData(error: unknown): ErrorData {
  const { code, hint } = error instanceof PhpMatrixError ? error : { code: 'unexpected', hint: UNEXPECTED_HINT };
  return { code, message: messageOf(error), hint };
}

/** The message, with the hint indented below it. */
export function describeError(error: unknown): string {
  const hint = error instanceof PhpMatrixError ? error.hint : undefined;
  return hint ? `${messageOf(error)}\n${indent(hint)}` : messageOf(error);
}

export function indent(text: string, prefix = '  '): string {
  return text.replace(/^(?=.)/gm, prefix);
}

/** The `ENOENT`-style code of a system error. */
export function errnoOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Turns "no such file" into `undefined`, and lets every other failure through. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
