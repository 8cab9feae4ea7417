import { type FSWatcher, readdirSync, watch } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { keyOf } from '../../core/digest.js';
import { errnoOf } from '../../core/error.js';
import { statOrNothing } from '../../core/files/disk-files.js';
import { isLitter } from './products.js';
import { listWorktree, stampsOf } from './worktree-files.js';

/** An editor's save, or a switch of branches, is many events. */
const QUIET_MS = 60;
/** For when the system has no more watches to give. */
const POLL_MS = 1000;

const isIgnored = (path: string): boolean => isLitter(path) || /(^|\/)node_modules(\/|$)/.test(path);

/** Tells when files have changed. What git ignores, and what runs and editors leave, does not count. */
export class DiskWatcher {
  readonly #signal: AbortSignal;
  /** One for each folder, because Node's recursive watcher takes one for each file on Linux. */
  readonly #watchers = new Map<string, FSWatcher>();
  #places: readonly string[] = [];
  #seen = '';
  #events = 0;
  #polling = false;
  #wake: () => void = () => {};

  constructor(signal: AbortSignal) {
    this.#signal = signal;
    signal.addEventListener('abort', () => this.#wake(), { once: true });
  }

  /** Takes these files and folders, as they are now, for the state that `changed` compares with. */
  async follow(places: readonly string[]): Promise<void> {
    if (places.join('\0') === this.#places.join('\0')) return;
    this.close();
    this.#places = places;
    for (const place of places) {
      if (statOrNothing(place)?.isDirectory()) this.#watchTree(place);
      else this.#watch(dirname(place), false);
    }
    this.#seen = await this.#state();
  }

  /** Resolves once they differ from that state, at once if they already do. Rejects when the signal is aborted. */
  async changed(): Promise<void> {
    const signal = this.#signal;
    for (;;) {
      if (this.#polling) await sleep(POLL_MS, undefined, { signal });
      else if (this.#events === 0 && !signal.aborted)
        await new Promise<void>((wake) => {
          this.#wake = wake;
        });
      // A file that is written without pause, such as a log, must not hold everything up.
      for (let waits = 0; waits === 0 || (this.#events > 0 && waits < 20); waits++) {
        this.#events = 0;
        await sleep(QUIET_MS, undefined, { signal });
      }
      const state = await this.#state();
      if (state === this.#seen) continue;
      this.#seen = state;
      return;
    }
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher.close();
    this.#watchers.clear();
  }

  async #state(): Promise<string> {
    const stateOf = async (place: string): Promise<unknown> => {
      const isFolder = statOrNothing(place)?.isDirectory();
      const stamps = isFolder
        ? stampsOf(place, await listWorktree(place, this.#signal, isIgnored))
        : stampsOf('', [place]);
      return [...stamps].map(([path, { text }]) => path + text);
    };
    // A folder can vanish while it is read. That is a change too.
    return keyOf(await Promise.all(this.#places.map((place) => stateOf(place).catch(String))));
  }

  #watchTree(folder: string): void {
    try {
      this.#watch(folder, true);
      for (const entry of readdirSync(folder, { withFileTypes: true }))
        if (entry.isDirectory() && !isIgnored(entry.name)) this.#watchTree(join(folder, entry.name));
    } catch (error) {
      if (!errnoOf(error)) throw error;
    }
  }

  #watch(folder: string, deep: boolean): void {
    const notice = (event: string, name: string | null): void => {
      if (name !== null && isIgnored(name)) return;
      const path = join(folder, name ?? '');
      if (deep && event === 'rename' && statOrNothing(path)?.isDirectory()) this.#watchTree(path);
      this.#events++;
      this.#wake();
    };
    const key = `${deep} ${folder}`;
    try {
      // A folder that was removed and made again needs a new one.
      this.#watchers.get(key)?.close();
      this.#watchers.set(
        key,
        watch(folder, notice).on('error', () => notice('change', null)),
      );
    } catch (error) {
      this.#polling ||= errnoOf(error) !== 'ENOENT';
    }
  }
}
