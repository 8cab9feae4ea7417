import { allEnded } from '../core/async/all-ended.js';
import { LoggedError } from '../core/error.js';
import type { Container } from '../engine/container.js';
import type { Labels } from '../engine/labels.js';
import { SCRIPTS_DIR } from '../engine/layout.js';
import type { Cell, Target } from '../matrix/cells.js';
import { asExtension, type Builder, type BuildJobs, type BuiltImage } from '../php/build/builder.js';
import { changesBetween } from '../php/build/changes.js';
import type { BuildObserver } from '../php/build/compile.js';
import type { BuildJob, PhpJob } from '../php/build/job.js';
import { canFollow } from '../php/build/job.js';
import type { SentFiles } from '../suite/workspace/test-upload.js';

/** A test container that serves one round after another. */
export interface KeptContainer {
  readonly container: Container;
  readonly sent: SentFiles;
}

interface KeptBuild {
  /** The image that its containers started from. */
  readonly built: BuiltImage;
  /** By cell id. */
  readonly held: Map<string, KeptContainer>;
  /** What has been compiled in them since, or at least begun. */
  jobs: readonly BuildJob[];
  readonly packages: string;
  labels?: Labels;
  unfinished?: boolean;
}

const SILENT: BuildObserver = { log: () => {}, progress: () => {} };

/** The containers of `run --watch`. An edit is compiled right in them, and makes no image. */
export class KeptCells {
  readonly #builds = new Map<string, KeptBuild>();

  /** Builds a target, in its cells' own containers if they all have one. */
  async build(
    target: Target,
    cells: readonly Cell[],
    all: BuildJobs & { readonly php: PhpJob },
    { builder, labelsOf }: { builder: Builder; labelsOf: (image: string) => Promise<Labels> },
    observer: BuildObserver,
  ): Promise<BuiltImage> {
    const [jobs, packages] = [[all.php, ...all.extensions] as const, String(all.addPackages?.names)];
    const kept = this.#builds.get(target.id);
    const isWhole =
      kept?.packages === packages && kept.held.size === cells.length && cells.every(({ id }) => kept.held.has(id));
    const changed = isWhole && (await areAlive(kept)) ? changesToLast(kept.jobs, jobs) : undefined;
    if (!kept || !changed) {
      await this.#drop(target.id);
      const built = await builder.buildAll(all, observer);
      this.#builds.set(target.id, { built, jobs, packages, held: new Map() });
      return built;
    }
    const { parts: _, pulled: __, ...built } = kept.built;
    if (changed.length === 0 && !kept.unfinished) return { ...built, how: 'cached', compiled: 0 };

    const job = jobs.at(-1) ?? jobs[0];
    const earlier = { labels: kept.labels ?? (await labelsOf(built.image)), changed };
    Object.assign(kept, { jobs, unfinished: true });
    const making = [...kept.held.values()].map(async ({ container }, at) => {
      await container.upload(SCRIPTS_DIR, job.scripts);
      const work = (own: BuildObserver): ReturnType<Builder['makeIn']> => builder.makeIn(container, job, earlier, own);
      const own = at === 0 ? observer : SILENT;
      return job === jobs[0] ? work(own) : asExtension(job, own, work);
    });
    const [made] = await allEnded(making).catch(async (error: unknown) => {
      // After the compiler's own error, the next make takes up where this one stopped.
      if (!(error instanceof LoggedError)) await this.#drop(target.id);
      throw error;
    });
    Object.assign(kept, { labels: made?.labels, unfinished: false });
    return { ...built, how: 'incremental', compiled: made?.compiled ?? 0 };
  }

  has({ id }: Target): boolean {
    return this.#builds.has(id);
  }

  /** In place of the image's, once something has been compiled since. */
  labelsOf({ id }: Target): Labels | undefined {
    return this.#builds.get(id)?.labels;
  }

  /** Lends `work` the cell's container. One in which anything went wrong is not used again. */
  async lend<T>(cell: Cell, start: () => Promise<Container>, work: (held: KeptContainer) => Promise<T>): Promise<T> {
    const all = this.#builds.get(cell.target.id)?.held;
    const held = all?.get(cell.id) ?? { container: await start(), sent: new Map() };
    all?.set(cell.id, held);
    try {
      return await work(held);
    } catch (error) {
      all?.delete(cell.id);
      await held.container.remove();
      throw error;
    }
  }

  /** Removes the containers of all targets but these. */
  async release(except: readonly string[] = []): Promise<void> {
    await Promise.all([...this.#builds.keys()].filter((id) => !except.includes(id)).map((id) => this.#drop(id)));
  }

  async #drop(target: string): Promise<void> {
    const held = [...(this.#builds.get(target)?.held.values() ?? [])];
    this.#builds.delete(target);
    await Promise.all(held.map(({ container }) => container.remove()));
  }
}

async function areAlive({ held }: KeptBuild): Promise<boolean> {
  return (await Promise.all([...held.values()].map(({ container }) => container.isRunning()))).every(Boolean);
}

/** The files for `make` to take up, if the last tree is the only one that differs, and in nothing else. */
function changesToLast(before: readonly BuildJob[], after: readonly BuildJob[]): string[] | undefined {
  if (before.length !== after.length) return undefined;
  const changes = after.map((job, at) => {
    const changed = before[at]?.key === job.key ? changesBetween(before[at].tree.inputs, job.tree.inputs) : undefined;
    return changed && canFollow(job, changed) ? changed : undefined;
  });
  return changes.slice(0, -1).every((changed) => changed?.length === 0) ? changes.at(-1) : undefined;
}
