import { OutputTail } from '../../core/text/lines.js';
import { quoted } from '../../core/text/quote.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import type { Suite } from '../../project/suites.js';
import { variablesOf } from '../../project/suites.js';
import { endingOfExit } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import { iniOfSuite } from '../workspace/project.js';
import { directEnv, type Workspace } from '../workspace/workspace.js';

export const OUTPUT_LIMIT = 64_000_000;
const KEPT_BYTES = 1024 * 1024;

export interface ShellJob {
  readonly command: string;
  /** They are appended to it. */
  readonly args?: readonly string[];
  readonly suite: Suite;
  readonly env?: Readonly<Record<string, string>>;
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

/** Logs a command, and gives what starts it in the container. */
export function startShell(
  workspace: Workspace,
  { command, args = [], suite, env, seconds, log }: ShellJob,
): { script: string[]; env: Record<string, string> } {
  const line = args.length > 0 ? `${command.trimEnd()} "$@"` : command;
  log(Buffer.from(`$ ${[command.trimEnd(), ...args.map(quoted)].join(' ')}\n`));
  return {
    script: [`${SCRIPTS_DIR}/command.sh`, String(seconds), line, ...args],
    env: { NO_COLOR: '1', ...directEnv(workspace), PHPRC: iniOfSuite(suite), ...variablesOf(suite), ...env },
  };
}

/** Runs a command in the project, with the cell's PHP and within limits of time and output. */
export async function runShell(workspace: Workspace, job: ShellJob): Promise<Exit> {
  const { seconds, log } = job;
  const { script, env } = startShell(workspace, job);
  const stop = new AbortController();
  // A process that outlives the command may hold its output open.
  const watchdog = setTimeout(() => stop.abort(), (seconds + 30) * 1000);
  const [stdout, all]: [Buffer[], Buffer[]] = [[], []];
  const started = Date.now();
  let [size, status] = [0, 0];
  try {
    const options = { env, signal: stop.signal };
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
