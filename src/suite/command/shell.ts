import { OutputTail } from '../../core/text/lines.js';
import { quoted } from '../../core/text/quote.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import { endingOfExit } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import { SUITE_INI } from '../workspace/project.js';
import { directEnv, type Workspace } from '../workspace/workspace.js';

const OUTPUT_LIMIT = 64_000_000;
const KEPT_BYTES = 1024 * 1024;

export interface ShellJob {
  readonly command: string;
  /** They are appended to it. */
  readonly args?: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly seconds: number;
  readonly log: (chunk: Buffer) => void;
}

/** How a command ended. */
export interface Exit {
  /** Absent if it exited with 0. */
  readonly ending?: Ending;
  readonly ms: number;
  readonly stdout: Buffer;
  /** The end of stdout and stderr together. */
  readonly output: Buffer;
  readonly lastLines: string;
}

/** Runs a command in the project, with the cell's PHP and within limits of time and output. */
export async function runShell(
  workspace: Workspace,
  { command, args = [], env, seconds, log }: ShellJob,
): Promise<Exit> {
  const line = args.length > 0 ? `${command.trimEnd()} "$@"` : command;
  const script = [`${SCRIPTS_DIR}/command.sh`, String(seconds), line, ...args];
  const stop = new AbortController();
  // A process that outlives the command may hold its output open.
  const watchdog = setTimeout(() => stop.abort(), (seconds + 30) * 1000);
  const [stdout, all]: [Buffer[], Buffer[]] = [[], []];
  const started = Date.now();
  let [size, status] = [0, 0];
  log(Buffer.from(`$ ${[command.trimEnd(), ...args.map(quoted)].join(' ')}\n`));
  try {
    const options = { env: { NO_COLOR: '1', ...directEnv(workspace), PHPRC: SUITE_INI, ...env }, signal: stop.signal };
    for await (const { stream, data } of workspace.container.exec(script, options)) {
      size += data.length;
      if (size > OUTPUT_LIMIT) break;
      log(data);
      all.push(data);
      if (stream === 'stdout') stdout.push(data);
    }
  } catch (error) {
    if (!stop.signal.aborted && !(error instanceof CommandFailed)) throw error;
    status = error instanceof CommandFailed ? error.status : 137;
  } finally {
    clearTimeout(watchdog);
  }
  const ms = Date.now() - started;
  const killed: Ending | false =
    size > OUTPUT_LIMIT
      ? { kind: 'over-limit', limit: 'output', amount: OUTPUT_LIMIT }
      : status === 137 && ms >= seconds * 1000 && { kind: 'timed-out', seconds };
  if (killed) await workspace.container.killAll();
  const output = Buffer.concat(all).subarray(-KEPT_BYTES);
  const tail = new OutputTail();
  tail.push(output);
  return {
    ending: killed || (status === 0 ? undefined : endingOfExit(status)),
    ...{ ms, stdout: Buffer.concat(stdout), output, lastLines: tail.text() },
  };
}
