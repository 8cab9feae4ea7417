import { existsSync } from 'node:fs';
import { readdir, rename, rm, symlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { oncePerKey } from '../../core/async/once.js';
import { asError, errnoOf, messageOf, unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { compareText } from '../../core/order.js';
import type { Night, NightCell } from '../../results/schemas/night.js';
import { HISTORY_FORMAT, NIGHT } from '../../results/schemas/night.js';
import { isFinished } from '../../results/verdict.js';
import { NewerFormat, readVersioned } from '../json-files.js';
import { listFolders } from '../read/latest.js';
import { type Run, readAllResults, readRecord, readWarnings, type StoredCell } from '../read/run-reader.js';

const DISCARDED = '.discarded';

/** A cell as the last night that had it saw it. */
export interface LastSeenCell {
  readonly night: Night;
  readonly cell: NightCell;
}

/**
 * The folder of a series of nights. A night has happened once its summary is in `nights/`. Everything else is made
 * from those, and can be made again.
 */
export class History {
  readonly folder: string;
  /** Oldest first. */
  readonly nights: Night[];
  readonly #keep: number;
  readonly #warn: (message: string) => void;
  readonly #runs = oncePerKey<Run>();
  readonly #parts = oncePerKey<StoredCell | undefined>();

  private constructor(folder: string, nights: Night[], keep: number, warn: (message: string) => void) {
    this.folder = folder;
    this.nights = nights;
    this.#keep = keep;
    this.#warn = warn;
  }

  /** A damaged summary is left out, and left alone. `keep` is how many nights keep their run. */
  static async open(folder: string, keep: number, warn: (message: string) => void): Promise<History> {
    const nights = new Map<string, Night>();
    for (const path of (await listFolders(join(folder, 'nights'))).filter((one) =>
      /^\w.*\.json$/.test(basename(one)),
    )) {
      const night = await readVersioned<Night>(path, HISTORY_FORMAT, 'the summary of a night', NIGHT).catch(asError);
      if (night instanceof NewerFormat) throw night;
      if (night instanceof Error) warn(`a night is left out of the history: ${messageOf(night)}`);
      else nights.set(night.id, night);
    }
    return new History(
      folder,
      [...nights.values()].sort((a, b) => compareText(a.id, b.id)),
      keep,
      warn,
    );
  }

  get runsFolder(): string {
    return join(this.folder, 'runs');
  }

  /** The cells that are still being tested. A night of only some cells retires none of the others. */
  currentCells(): LastSeenCell[] {
    const current = new Map<string, LastSeenCell>();
    for (const night of this.nights
      .filter(({ cells }) => cells.length > 0)
      .slice(-this.#keep - 1)
      .reverse()) {
      for (const cell of night.cells) if (!current.has(cell.id)) current.set(cell.id, { night, cell });
      if (!night.partial) break;
    }
    return [...current.values()];
  }

  /** Each cell's last finished result, where its run is still there and whole. */
  async lastResults(): Promise<Map<string, StoredCell>> {
    const parts = new Map<string, StoredCell>();
    for (const [id, night] of this.#lastFinished()) {
      const part = await this.#parts(`${night.id} ${id}`, () => this.#partOf(night.id, id));
      if (part) parts.set(id, part);
    }
    return parts;
  }

  /** `run` is the night's own, which need not be read again. */
  add(night: Night, run?: Run): void {
    this.nights.push(night);
    for (const cell of run?.record.cells ?? [])
      void this.#parts(`${night.id} ${cell.id}`, async () => run && { run, cell });
  }

  save(night: Night): Promise<void> {
    return writeAtomically(join(this.folder, 'nights', `${night.id}.json`), `${JSON.stringify(night)}\n`);
  }

  /** A cache or an archive may have turned the link into a copy. */
  async linkLatest(): Promise<void> {
    const night = this.nights.findLast(({ id }) => existsSync(join(this.runsFolder, id)));
    if (!night) return;
    const [link, next] = [join(this.folder, 'latest'), join(this.folder, 'latest.part')];
    await rm(next, { recursive: true, force: true });
    try {
      await symlink(join('runs', night.id), next);
      await rename(next, link).catch(async (error: unknown) => {
        if (errnoOf(error) !== 'EISDIR' || !(await readRecord(link)).nightly) throw error;
        await this.#discard(link);
        await rename(next, link);
      });
    } catch (error) {
      this.#warn(`cannot make the link ${link}: ${messageOf(error)}`);
    }
  }

  /** Removes the runs of old nights, and of attempts that were killed. Gives the build images that only they needed. */
  async thin(): Promise<string[]> {
    const finished = this.#lastFinished();
    const recent = this.nights.filter(({ cells }) => cells.length > 0).slice(-this.#keep);
    const needed = new Set([...recent, ...this.currentCells().flatMap(({ cell }) => finished.get(cell.id) ?? [])]);
    const removed: Night[] = [];
    for (const id of (await unlessMissing(readdir(this.runsFolder))) ?? []) {
      const [folder, night] = [join(this.runsFolder, id), this.nights.find((one) => one.id === id)];
      const isOld = night ? !needed.has(night) : id < (recent[0]?.id ?? '');
      if (!isOld || !(night || (await readRecord(folder).catch(() => undefined))?.nightly)) continue;
      await this.#discard(folder);
      if (night) removed.push(night);
    }
    await rm(join(this.folder, DISCARDED), { recursive: true, force: true });
    const imagesOf = (nights: Iterable<Night>): Set<string | undefined> =>
      new Set([...nights].flatMap(({ cells, images }) => [...images, ...cells.map(({ image }) => image)]));
    const [used, freed] = [imagesOf(needed), imagesOf(removed)];
    return this.nights.flatMap(({ images }) => images).filter((image) => freed.has(image) && !used.has(image));
  }

  /** In one step, so that no half of a run is ever left under its name. */
  async #discard(path: string): Promise<void> {
    await rm(join(this.folder, DISCARDED), { recursive: true, force: true });
    await rename(path, join(this.folder, DISCARDED));
  }

  #lastFinished(): Map<string, Night> {
    return new Map(
      this.nights.flatMap((night) => night.cells.filter(isFinished).map(({ id }) => [id, night] as const)),
    );
  }

  async #partOf(night: string, id: string): Promise<StoredCell | undefined> {
    const folder = join(this.runsFolder, night);
    try {
      const run = await this.#runs(night, async () => ({ folder, record: await readRecord(folder) }));
      const cell = run.record.cells.find((one) => one.id === id);
      if (cell) await Promise.all([readAllResults(run, cell), readWarnings(run, id)]);
      return cell && { run, cell };
    } catch (error) {
      const isCurrent = this.currentCells().some(({ cell }) => cell.id === id);
      if (isCurrent) this.#warn(`${id} starts afresh, since its last result cannot be read: ${messageOf(error)}`);
      return undefined;
    }
  }
}
