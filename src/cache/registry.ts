import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { keyOf } from '../core/digest.js';
import { messageOf } from '../core/error.js';
import { writeAtomically } from '../core/files/atomic-file.js';
import type { Engine } from '../engine/engine.js';
import { hasLabels, type Labels } from '../engine/labels.js';
import type { CacheChoice } from '../matrix/definition/scale-schema.js';

export interface RegistryContext {
  readonly engine: Engine;
  readonly cacheDir: string;
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
}

const ABSENT = /manifest.* (unknown|not found)|name unknown|not found: |: not found|repository does not exist/i;

/** Shares build images through a registry. Whatever goes wrong with it costs only a compile, and a warning. */
export class Registry {
  readonly #choice: CacheChoice;
  readonly #context: RegistryContext;
  readonly #broken = new Set<'pull' | 'push'>();
  #pushing: Promise<void> = Promise.resolve();

  constructor(choice: CacheChoice, context: RegistryContext) {
    this.#choice = choice;
    this.#context = context;
  }

  /** Gives the engine the image of this name, if the registry has it with these labels. */
  async pull(name: string, expected: Labels): Promise<boolean> {
    const { engine, signal } = this.#context;
    const remote = this.#remoteName(name);
    if (this.#broken.has('pull')) return false;
    try {
      const { labels } = await engine.images.pull(remote, signal);
      const fits = hasLabels({ Labels: labels }, expected);
      if (fits) await engine.images.tag(remote, name);
      await engine.images.untag(remote);
      if (!fits) throw new Error(`${remote} is another build than its name says`);
      await writeAtomically(this.#receipt(remote), '');
      return true;
    } catch (error) {
      signal.throwIfAborted();
      if (!ABSENT.test(messageOf(error))) this.#giveUp('pull', error);
      return false;
    }
  }

  /** Sends an image while the tests run, unless this machine knows that the registry has it. */
  push(name: string): void {
    const { engine, signal } = this.#context;
    const remote = this.#remoteName(name);
    const send = async (): Promise<void> => {
      if (this.#choice.push === false || this.#broken.has('push') || existsSync(this.#receipt(remote))) return;
      await engine.images.push(name, remote, signal);
      await writeAtomically(this.#receipt(remote), '');
    };
    this.#pushing = this.#pushing.then(send).catch((error: unknown) => this.#giveUp('push', error));
  }

  /** Waits for what is still being sent. */
  finish(): Promise<void> {
    return this.#pushing;
  }

  #remoteName(name: string): string {
    return `${this.#choice.registry}:${name.replace(/[/:]/g, '-')}`;
  }

  #receipt(remote: string): string {
    return join(this.#context.cacheDir, 'pushed', keyOf(remote));
  }

  #giveUp(what: 'pull' | 'push', error: unknown): void {
    if (this.#broken.has(what) || this.#context.signal.aborted) return;
    this.#broken.add(what);
    const way = what === 'pull' ? 'take builds from' : 'send builds to';
    const reason = messageOf(error).replace(/^cannot make the image \S+ |^\(HTTP code \d+\) [\w ]+ - /, '');
    this.#context.warn(`cannot ${way} ${this.#choice.registry}: ${reason}`);
  }
}
