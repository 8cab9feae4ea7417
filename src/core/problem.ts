import { indent, PhpMatrixError } from './error.js';

/** Why a value is not acceptable, and what would be. */
export class Invalid {
  readonly message: string;
  readonly hint: string;

  constructor(message: string, hint: string) {
    this.message = message;
    this.hint = hint;
  }
}

export interface Problem {
  /** `file:line:column`, or the name of a flag. */
  readonly place: string;
  readonly message: string;
  readonly hint: string;
}

/** Every problem of a matrix file and its selectors. */
export class MatrixError extends PhpMatrixError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super('matrix', problems.map(({ place, message, hint }) => `${place}  ${message}\n${indent(hint)}`).join('\n'));
    this.problems = problems;
  }
}

/** The parsed value of text that validation has already accepted. */
export function valid<T>(parsed: T | Invalid): T {
  if (parsed instanceof Invalid) throw new PhpMatrixError('matrix', parsed.message, parsed.hint);
  return parsed;
}
