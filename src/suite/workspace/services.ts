import { setTimeout as sleep } from 'node:timers/promises';
import { indent, messageOf, PhpMatrixError } from '../../core/error.js';
import { OutputTail } from '../../core/text/lines.js';
import { CommandFailed, type Container } from '../../engine/container.js';
import type { Engine } from '../../engine/engine.js';
import type { Image } from '../../engine/images.js';
import type { Service } from '../../matrix/tables/services.js';
import { describeExit } from '../../results/ending-words.js';

const READY_SECONDS = 120;
const POLL_MS = 200;
/** The usual images start as root, hand their files to a user of their own, and become that user. */
const CAPABILITIES = ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'NET_BIND_SERVICE', 'SETGID', 'SETUID'];

export interface ServicePlan {
  readonly service: Service;
  readonly image: Image;
}

export interface ServiceHost {
  readonly engine: Engine;
  /** The container whose loopback address the services share. */
  readonly tests: Container;
  readonly signal: AbortSignal;
  readonly readySeconds?: number;
}

/**
 * Runs `work` while the services take requests. PHP's tests skip when their database is gone,
 * so this throws if one has stopped by the end.
 */
export async function withServices<T>(
  plans: readonly ServicePlan[],
  host: ServiceHost,
  work: () => Promise<T>,
): Promise<T> {
  const [plan, ...others] = plans;
  if (!plan) return work();
  const { engine, tests, signal, readySeconds = READY_SECONDS } = host;
  const spec = { image: plan.image.id, network: tests.network, capabilities: CAPABILITIES, processes: 4096 };
  return engine.withContainer(spec, signal, async (container) => {
    const server = new Server(container, plan, signal);
    await server.answers(readySeconds, 'before it was ready');
    const result = await withServices(others, host, work);
    await server.answers(readySeconds, 'while it was in use');
    return result;
  });
}

/** A service's process, which ends with its container. */
class Server {
  readonly #container: Container;
  readonly #service: Service;
  readonly #signal: AbortSignal;
  readonly #output = new OutputTail();
  #ending: string | undefined;

  constructor(container: Container, { service, image }: ServicePlan, signal: AbortSignal) {
    this.#container = container;
    this.#service = service;
    this.#signal = signal;
    void this.#serve(service.command ? ['sh', '-c', service.command] : (image.command ?? []));
  }

  /** Waits until the readiness command succeeds. `when` goes into the error. */
  async answers(seconds: number, when: string): Promise<void> {
    const { name, ready, env } = this.#service;
    const deadline = AbortSignal.timeout(seconds * 1000);
    let refusal = '';
    while (this.#ending === undefined && !deadline.aborted) {
      try {
        await this.#container.run(['sh', '-c', ready], { env, signal: deadline });
        if (this.#ending === undefined) return;
      } catch (error) {
        if (error instanceof CommandFailed) refusal = error.output;
      }
      await sleep(POLL_MS, undefined, { signal: this.#signal });
    }
    const lines = [
      this.#ending
        ? `the service ${name} ${this.#ending} ${when}`
        : `the service ${name} did not answer in ${seconds} s`,
      !this.#ending && refusal && `Its "ready" command said:\n${indent(refusal)}`,
      this.#output.text(10) && `Its last output:\n${indent(this.#output.text(10))}`,
    ];
    const hint =
      'Check its "image", "env" and "ready". The image needs sh and cat, and a server that stays in the foreground.';
    throw new PhpMatrixError('engine', lines.filter(Boolean).join('\n'), when.startsWith('before') ? hint : undefined);
  }

  async #serve(command: readonly string[]): Promise<void> {
    try {
      for await (const { data } of this.#container.exec(command, { env: this.#service.env })) this.#output.push(data);
      this.#ending = describeExit(0);
    } catch (error) {
      this.#ending = error instanceof CommandFailed ? describeExit(error.status) : `failed (${messageOf(error)})`;
    }
  }
}
