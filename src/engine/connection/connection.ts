import { type ClientRequestArgs, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { inspect } from 'node:util';
import Docker from 'dockerode';
import { logStart } from '../../core/debug-log.js';
import { errnoOf, maskCredentials, messageOf, PhpMatrixError } from '../../core/error.js';
import { clientOptions, type Endpoint } from './endpoint.js';
import { statusOf } from './http-status.js';
import { dialOverSsh } from './ssh.js';

/** A machine that wakes from sleep misses one ping, and not several. */
const PINGS = 3;

type Dial = (options: ClientRequestArgs) => Duplex;

/** All our sockets to one engine. If that stops answering they fail, where they would otherwise wait for ever. */
export class Connection {
  readonly docker: Docker;
  readonly #address: string;
  readonly #sockets = new Set<Duplex>();
  #silent: PhpMatrixError | undefined;

  constructor(endpoint: Endpoint) {
    const options = clientOptions(endpoint);
    const agent = (options.protocol === 'https' ? new HttpsAgent() : new HttpAgent()) as HttpAgent & {
      createConnection: Dial;
    };
    const dial: Dial = /^ssh:/i.test(endpoint.address)
      ? () => dialOverSsh(endpoint.address)
      : agent.createConnection.bind(agent);
    agent.createConnection = (request) => {
      const silent = this.#silent;
      const socket = silent ? new Socket() : dial(request);
      if (silent) setImmediate(() => socket.destroy(silent));
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      return socket;
    };
    // dockerode describes each request's agent for a debug log that is off, which takes longer than the request.
    Object.assign(agent, { [inspect.custom]: () => 'agent' });
    this.#address = maskCredentials(endpoint.address);
    this.docker = new Docker({ ...options, agent } as Docker.DockerOptions);
    logCalls(this.docker);
  }

  /** From now on a broken socket is reported as the loss of the engine, and so is a silence of `seconds`. */
  supervise(seconds: number): void {
    const { modem } = this.docker;
    const dial = modem.dial.bind(modem);
    modem.dial = (request, done) => dial(request, (error, reply) => done?.(error && this.explain(error), reply));

    const patience = (seconds * 1000) / (PINGS + 1);
    let missed = 0;
    const ping = this.docker.ping as unknown as (options: { abortSignal: AbortSignal }) => Promise<unknown>;
    const beat = async (): Promise<void> => {
      const answer = this.#sockets.size > 0 && ping.call(this.docker, { abortSignal: AbortSignal.timeout(patience) });
      missed = await Promise.resolve(answer).then(
        () => 0,
        () => missed + 1,
      );
      if (missed < PINGS) return void setTimeout(beat, missed > 0 ? 0 : patience).unref();
      this.#silent = this.#lost('it has stopped answering');
      for (const socket of this.#sockets) socket.destroy(this.#silent);
    };
    setTimeout(beat, patience).unref();
  }

  /** The error itself, unless it is a socket's. */
  explain<T>(error: T): T | PhpMatrixError {
    const ofSocket =
      error instanceof Error &&
      (errnoOf(error) === 'ECONNRESET' ||
        errnoOf(error) === 'EPIPE' ||
        ('syscall' in error && /^(connect|ssh|getaddrinfo)$/.test(String(error.syscall))));
    return ofSocket ? this.#lost(reasonOf(error)) : error;
  }

  #lost(reason: string): PhpMatrixError {
    const hint = 'Once it is back, "phpmatrix run --resume" finishes the run.';
    return new PhpMatrixError('engine', `the engine at ${this.#address} was lost: ${reason}`, hint);
  }
}

export function reasonOf(error: unknown): string {
  const reasons: Record<string, string> = {
    EACCES: 'permission denied',
    ECONNREFUSED: 'nothing is listening',
    ECONNRESET: 'it closed the connection',
    EPIPE: 'it closed the connection',
    ENOENT: 'no such socket',
    ABORT_ERR: 'it does not reply',
  };
  return reasons[errnoOf(error) ?? ''] ?? messageOf(error);
}

/** Only the path is logged. The query and the body may hold a mirror's login, or a registry's. */
function logCalls({ modem }: Docker): void {
  const dial = modem.dial.bind(modem);
  modem.dial = (request, done) => {
    const path = request.path.replace(/\?.*/s, '').replace(/\b([0-9a-f]{12})[0-9a-f]{52}\b/, '$1');
    const logEnd = logStart('engine', `${request.method} ${path}`);
    dial(request, (error, reply) => {
      logEnd(error ? String(statusOf(error) ?? reasonOf(error)) : 'ok');
      done?.(error, reply);
    });
  };
}
