import { CommanderError } from 'commander';
import { wantsDebugLog, withDebugLog } from '../core/debug-log.js';
import {
  describeError,
  EXIT,
  errnoOf,
  indent,
  maskCredentials,
  PhpMatrixError,
  UNEXPECTED_HINT,
} from '../core/error.js';
import { MatrixError } from '../core/problem.js';
import { readSettings } from '../core/settings.js';
import { printable, withoutCommands } from '../report/text.js';
import { defineCommands } from './definitions.js';
import type { Io } from './io.js';

/** Runs a command line and gives its exit code. */
export async function main(args: readonly string[], io: Io): Promise<number> {
  let exitCode: number = EXIT.passed;
  const program = defineCommands(io, async (command) => {
    const verbose = program.opts().verbose === true || wantsDebugLog(io.env);
    const work = (): Promise<number> => command({ ...io, verbose, settings: readSettings(io.env) });
    exitCode = await (verbose ? withDebugLog((line) => io.stderr.write(line), io.env, work) : work());
  });
  try {
    await program.parseAsync(args, { from: 'user' });
    return io.signal.aborted && exitCode === EXIT.passed ? EXIT.interrupted : exitCode;
  } catch (error) {
    return reportError(error, io);
  }
}

function reportError(error: unknown, { stderr, signal }: Io): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.passed : EXIT.usage;
  if (signal.aborted) return EXIT.interrupted;
  // A stack trace helps with a bug of ours, and not with a full disk.
  const isBug =
    error instanceof Error && !(error instanceof PhpMatrixError) && !errnoOf(error) && !('statusCode' in error);
  const text = isBug ? maskCredentials(String(error.stack)) : describeError(error);
  stderr.write(`${error instanceof MatrixError ? '' : 'phpmatrix: '}${withoutCommands(printable(text))}\n`);
  if (error instanceof PhpMatrixError) return error.exitCode;
  stderr.write(`${indent(UNEXPECTED_HINT)}\n`);
  return EXIT.incomplete;
}
