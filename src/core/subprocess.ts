import { spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { logStart } from './debug-log.js';
import { errnoOf, indent, PhpMatrixError } from './error.js';
import { OutputTail } from './text/lines.js';
import { quoted } from './text/quote.js';

export interface ProgramOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string;
  /** What to call it in an error, where it runs through another program. */
  readonly name?: string;
  readonly signal?: AbortSignal;
  /** Another exit code that is no failure. */
  readonly tolerate?: number;
}

export class ProgramFailed extends PhpMatrixError {
  readonly output: string;

  constructor(program: string, status: number | string, output: string) {
    super('host', `${program} failed (${status})\n${indent(output)}`);
    this.output = output;
  }
}

/** Runs a program on this machine, without a shell, and yields its standard output. Throws unless it exits 0. */
export async function* streamProgram(argv: readonly string[], options: ProgramOptions = {}): AsyncGenerator<Buffer> {
  const [program = '', ...args] = argv;
  const logEnd = logStart('host', argv.map(quoted).join(' '), options.env);
  const child = spawn(program, args, { cwd: options.cwd, env: options.env, signal: options.signal });
  child.once('close', (code, signal) => logEnd(signal ?? `exit code ${code}`));
  const tail = new OutputTail();
  child.stderr.on('data', (chunk: Buffer) => tail.push(chunk));
  // A program that exits without reading its input is judged by its exit code.
  child.stdin.on('error', () => {}).end(options.input);
  const ended = new Promise<Error | undefined>((resolve) => {
    child.once('error', (error) => resolve(errnoOf(error) === 'ENOENT' ? notInstalled(program) : error));
    child.once('close', (code, signal) =>
      resolve(
        code === 0 || code === options.tolerate
          ? undefined
          : new ProgramFailed(options.name ?? program, signal ?? `exit code ${code}`, tail.text()),
      ),
    );
  });
  try {
    yield* child.stdout as AsyncIterable<Buffer>;
    const failure = await ended;
    if (failure) throw failure;
  } finally {
    child.kill();
  }
}

export async function runProgram(argv: readonly string[], options: ProgramOptions = {}): Promise<string> {
  return (await buffer(streamProgram(argv, options))).toString();
}

/** Looks on the PATH, and in the system folders that an ordinary user's PATH lacks. */
export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'].filter(Boolean);
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function notInstalled(program: string): PhpMatrixError {
  return new PhpMatrixError('host', `${program} is not installed`, `Install ${program} and try again.`);
}
