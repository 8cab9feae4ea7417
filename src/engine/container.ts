import { addAbortSignal, type Duplex, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type Docker from 'dockerode';
import { logStart } from '../core/debug-log.js';
import { indent, messageOf, PhpMatrixError } from '../core/error.js';
import { OutputTail } from '../core/text/lines.js';
import { quoted } from '../core/text/quote.js';
import { type Files, packFiles } from './archive.js';
import type { Connection } from './connection/connection.js';
import { demultiplex, type Frame } from './connection/frames.js';
import { statusOf, unlessStatus } from './connection/http-status.js';
import type { FeatureName } from './features.js';
import { LOOPBACK_IPV6 } from './features.js';
import { type Labels, labelChanges } from './labels.js';
import { CONFINED, create, remove } from './lifecycle.js';
import { connect, type Terminal, UNLIKELY_DETACH_KEYS } from './terminal.js';

export interface ContainerSpec {
  readonly image: string;
  /** Loopback only, unless a network is named. */
  readonly network?: string;
  readonly hostname?: string;
  /** For an image that may have several, as Docker writes it. */
  readonly platform?: string;
  /** Mount point to mount options. */
  readonly tmpfs?: Readonly<Record<string, string>>;
  /** Mount point to volume name. */
  readonly volumes?: Readonly<Record<string, string>>;
  readonly memory?: number;
  readonly processes?: number;
  /** Those that it keeps. By default it has none. */
  readonly capabilities?: readonly string[];
  /** Without the AppArmor or SELinux policy that forbids mounts. Never for code under test. */
  readonly privileged?: boolean;
  /** Who runs the commands, while process 1 is root's. By default the image's user has both. */
  readonly user?: string;
  /** A command that root runs before any other. */
  readonly setUp?: readonly string[];
}

type Environment = Readonly<Record<string, string>>;

export interface ExecOptions {
  readonly env?: Environment;
  readonly cwd?: string;
  readonly input?: Readable;
  /** By their paths from the root. They are unpacked first, in place of an input, which saves the engine a command. */
  readonly files?: Files;
  /** In place of the container's. */
  readonly user?: string;
  /** Stops this command alone being waited for. */
  readonly signal?: AbortSignal;
}

export class CommandFailed extends PhpMatrixError {
  readonly status: number;
  readonly output: string;

  constructor(command: readonly string[], status: number, output: string) {
    super('engine', `${command[0]} exited with code ${status} in its container${output && `\n${indent(output)}`}`);
    this.status = status;
    this.output = output;
  }
}

/**
 * An idle container in which commands run. It lives only as long as our connection to its standard input,
 * so the engine removes it even when this process is killed.
 */
export class Container {
  readonly #connection: Connection;
  readonly #container: Docker.Container;
  readonly #lifeline: Duplex;
  readonly #signal: AbortSignal;
  readonly #user: string | undefined;

  private constructor(
    connection: Connection,
    container: Docker.Container,
    lifeline: Duplex,
    signal: AbortSignal,
    user?: string,
  ) {
    this.#connection = connection;
    this.#user = user;
    this.#container = container;
    this.#lifeline = lifeline;
    this.#signal = signal;
  }

  static async start(
    connection: Connection,
    spec: ContainerSpec,
    namespace: string,
    signal: AbortSignal,
    lacking: ReadonlySet<FeatureName> = new Set(),
  ): Promise<Container> {
    const container = await create(connection.docker, namespace, {
      Image: spec.image,
      platform: spec.platform,
      Hostname: spec.hostname,
      User: spec.user && '0',
      Entrypoint: [],
      // The shell stays as process 1, where it reaps the orphans that tests leave.
      Cmd: ['sh', '-c', 'cat >/dev/null; exit'],
      OpenStdin: true,
      StdinOnce: true,
      AttachStdin: true,
      HostConfig: {
        ...CONFINED,
        ...(spec.privileged && { SecurityOpt: ['apparmor=unconfined', 'label=disable'] }),
        CapAdd: spec.capabilities && [...spec.capabilities],
        AutoRemove: true,
        NetworkMode: spec.network ?? 'none',
        Sysctls: spec.network || lacking.has('ipv6') ? {} : LOOPBACK_IPV6,
        Tmpfs: spec.tmpfs,
        Mounts: Object.entries(spec.volumes ?? {}).map(([Target, Source]) => ({ Type: 'volume', Source, Target })),
        Memory: lacking.has('memory') ? undefined : spec.memory,
        PidsLimit: lacking.has('processes') ? undefined : spec.processes,
      },
    });
    let lifeline: Duplex | undefined;
    try {
      lifeline = (await container.attach({ stream: true, stdin: true, stdout: true, hijack: true })) as Duplex;
      // A broken connection surfaces in whichever command is running.
      lifeline.on('error', () => {}).resume();
      await container.start();
      const started = new Container(connection, container, lifeline, signal, spec.user);
      if (spec.setUp) await started.run(spec.setUp, { user: '0' });
      return started;
    } catch (error) {
      lifeline?.destroy();
      await remove(container);
      throw error;
    }
  }

  /** The network by which another container shares this one's loopback address. */
  get network(): string {
    return `container:${this.#container.id}`;
  }

  /** Ends whatever earlier commands have left running. */
  async killAll(): Promise<void> {
    await this.run(['sh', '-c', 'kill -KILL -1; true']).catch((error: unknown) => {
      // The command cannot fail, unless it was never started.
      throw error instanceof CommandFailed ? stopped() : error;
    });
  }

  async isRunning(): Promise<boolean> {
    return (await this.#container.inspect().catch(() => undefined))?.State.Running === true;
  }

  /** Runs a command and yields its output as it comes. Throws `CommandFailed` unless it exits 0. */
  async *exec(command: readonly string[], options: ExecOptions = {}): AsyncGenerator<Frame> {
    const logEnd = this.#logStart(command, options.env);
    let outcome = 'stopped';
    try {
      const { files } = options;
      if (!files) yield* this.#exec(command, options);
      else
        yield* this.#exec(
          ['sh', '-c', 'tar -x -o -f - -C / && exec "$@"', 'sh', ...command],
          { ...options, input: packFiles(files) },
          command,
        );
      outcome = 'exit code 0';
    } catch (error) {
      outcome = error instanceof CommandFailed ? `exit code ${error.status}` : messageOf(error);
      throw error;
    } finally {
      logEnd(outcome);
    }
  }

  #logStart(command: readonly string[], env?: Environment): (outcome: string) => void {
    return logStart('exec', `${this.#container.id.slice(0, 12)} ${command.map(quoted).join(' ')}`, env);
  }

  async *#exec(command: readonly string[], options: ExecOptions, shown = command): AsyncGenerator<Frame> {
    const { env = {}, cwd, input, user = this.#user } = options;
    const signal = options.signal ? AbortSignal.any([this.#signal, options.signal]) : this.#signal;
    signal.throwIfAborted();
    const exec = await this.#create(command, env, { WorkingDir: cwd, User: user, AttachStdin: input !== undefined });
    const socket = addAbortSignal(signal, await this.#ask(exec.start({ hijack: true, stdin: input !== undefined })));
    input?.on('error', (error) => socket.destroy(error)).pipe(socket);
    const tail = new OutputTail();
    let broken: unknown;
    try {
      for await (const frame of demultiplex(socket)) {
        if (frame.stream === 'stderr') tail.push(frame.data);
        yield frame;
      }
    } catch (error) {
      broken = this.#connection.explain(error);
      // A command that fails before it has read its input breaks the socket too, and its own words say more.
      if (broken === error) throw error;
    } finally {
      socket.destroy();
      input?.destroy();
    }
    const status = await exitCodeOf(exec, signal);
    if (status !== 0) throw new CommandFailed(shown, status, tail.text());
    if (broken) throw broken;
  }

  /** Runs a command on a terminal of its own, joined to the user's, and gives its exit code. */
  async interact(command: readonly string[], env: Environment, terminal: Terminal): Promise<number> {
    const logEnd = this.#logStart(command, env);
    const exec = await this.#create(command, env, { AttachStdin: true, Tty: true, DetachKeys: UNLIKELY_DETACH_KEYS });
    const socket = addAbortSignal(this.#signal, await this.#ask(exec.start({ hijack: true, stdin: true, Tty: true })));
    await connect(terminal, socket, (size) => exec.resize(size));
    const status = await exitCodeOf(exec, this.#signal);
    logEnd(`exit code ${status}`);
    return status;
  }

  #create(command: readonly string[], env: Environment, options: Docker.ExecCreateOptions): Promise<Docker.Exec> {
    const Env = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const all = { Cmd: [...command], Env, User: this.#user, AttachStdout: true, AttachStderr: true, ...options };
    return this.#ask(this.#container.exec(all));
  }

  /** How an engine refuses a container that has stopped depends on its version, and on how far the removal has got. */
  #ask<T>(request: Promise<T>): Promise<T> {
    return request.catch(async (error: unknown) => {
      const status = statusOf(error);
      throw status === 404 || status === 409 || (status && !(await this.isRunning())) ? stopped() : error;
    });
  }

  async *stdout(command: readonly string[], options?: ExecOptions): AsyncGenerator<Buffer> {
    for await (const { stream, data } of this.exec(command, options)) if (stream === 'stdout') yield data;
  }

  async run(command: readonly string[], options?: ExecOptions): Promise<string> {
    return (await buffer(this.stdout(command, options))).toString();
  }

  upload(folder: string, files: Files, options: { touch?: boolean } = {}): Promise<void> {
    return this.unpack(folder, packFiles(files), options);
  }

  /** Unpacks through `tar` in the container, because the engine's archive calls do not see tmpfs mounts. BusyBox has these switches too. */
  async unpack(folder: string, tar: Readable, { touch = false } = {}): Promise<void> {
    const command = ['tar', '-x', '-o', ...(touch ? ['-m'] : []), '-f', '-', '-C', folder];
    await this.run(command, { input: tar });
  }

  /** `instructions` are as in a Dockerfile. */
  async commit(name: string, labels: Labels, instructions: readonly string[] = []): Promise<void> {
    const [repo, tag] = name.split(':');
    const committing = this.#container.commit({
      _query: { container: this.#container.id, repo, tag, changes: [...labelChanges(labels), ...instructions] },
      // Podman needs a body, and dockerode sends none that is empty.
      _body: { Labels: labels },
    });
    await this.#ask(committing);
  }

  async remove(): Promise<void> {
    await remove(this.#container);
    this.#lifeline.destroy();
  }
}

/** The engine reports the exit code a moment after the output ends. */
async function exitCodeOf(exec: Docker.Exec, signal: AbortSignal): Promise<number> {
  for (let pause = 2; pause < 10_000; pause *= 2) {
    const state = await unlessStatus([404], exec.inspect());
    if (!state) throw stopped();
    if (!state.Running && state.ExitCode !== null) return state.ExitCode;
    await sleep(pause, undefined, { signal });
  }
  throw new PhpMatrixError('engine', 'the engine dropped the connection to a running command', 'Run it again.');
}

function stopped(): PhpMatrixError {
  const hint = 'Something else killed it, or the engine ran out of memory or restarted.';
  return new PhpMatrixError('engine', 'the container stopped before its work was done', hint);
}
