import type { Settings } from '../core/settings.js';
import { jsonText, type Paint, painter, withoutCommands } from '../report/text.js';

/** What a command may touch. Tests pass their own. */
export interface Io {
  readonly stdout: NodeJS.WritableStream & { readonly isTTY?: boolean };
  readonly stderr: NodeJS.WritableStream & { readonly isTTY?: boolean };
  readonly stdin: NodeJS.ReadableStream & { readonly isTTY?: boolean };
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
}

export interface Context extends Io {
  readonly settings: Settings;
  /** The debug log goes to stderr. */
  readonly verbose: boolean;
}

/** Follows NO_COLOR, then FORCE_COLOR, then whether the stream is a terminal. */
export function usesColour(stream: Io['stdout'], env: NodeJS.ProcessEnv): boolean {
  if (env.NO_COLOR) return false;
  return env.FORCE_COLOR ? env.FORCE_COLOR !== '0' : isTerminal(stream, env);
}

function isTerminal(stream: Io['stdout'], env: NodeJS.ProcessEnv): boolean {
  return stream.isTTY === true && env.TERM !== 'dumb';
}

/** A pseudo-terminal without a size, as CI systems allocate, has no lines to redraw. */
export function canRedraw(stream: Io['stderr'], env: NodeJS.ProcessEnv): boolean {
  return isTerminal(stream, env) && !('columns' in stream && stream.columns === 0);
}

export function paintFor(stream: Io['stdout'], env: NodeJS.ProcessEnv): Paint {
  return painter(usesColour(stream, env));
}

export function printJson({ stdout }: Io, data: unknown): void {
  stdout.write(`${jsonText(data, 2)}\n`);
}

/** Prints a command's result. With --json the account for people still goes out, beside the progress. */
export async function present(
  io: Io,
  { json }: { readonly json?: boolean },
  account: (paint: Paint) => string | Promise<string>,
  data: unknown,
): Promise<void> {
  const stream = json ? io.stderr : io.stdout;
  stream.write(withoutCommands(await account(paintFor(stream, io.env))));
  if (json) printJson(io, data);
}
