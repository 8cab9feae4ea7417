import type Docker from 'dockerode';
import { isOrphan } from '../core/process-mark.js';
import { unlessStatus } from './connection/http-status.js';
import { hasLabels, type Labels, labelFilter, OWNER, ownerLabel } from './labels.js';

interface DiskUsage {
  readonly LayersSize?: number;
  readonly Volumes?:
    | readonly { readonly Labels?: Labels | null; readonly UsageData?: { readonly Size: number } }[]
    | null;
}

export interface Removal {
  readonly removed: number;
  /** Left because a container, or an image that is not ours, still uses them. */
  readonly kept: number;
}

const IN_USE_OR_GONE = [404, 409];

/** Lists and removes what carries our label. */
export class Inventory {
  readonly #docker: Docker;
  readonly #namespace: string;

  constructor(docker: Docker, namespace: string) {
    this.#docker = docker;
    this.#namespace = namespace;
  }

  /** Bytes in all image layers and in our volumes. Only the difference between two readings says anything about us. */
  async diskUsage(): Promise<number> {
    const usage = (await this.#docker.df()) as DiskUsage;
    const ours = (usage.Volumes ?? []).filter(({ Labels }) => Labels?.[OWNER] === this.#namespace);
    return ours.reduce((sum, { UsageData }) => sum + Math.max(0, UsageData?.Size ?? 0), usage.LayersSize ?? 0);
  }

  async containers(): Promise<{ readonly id: string; readonly state: string; readonly ageMs: number }[]> {
    const containers = await this.#docker.listContainers({ all: true, filters: this.#filter() });
    return containers.map(({ Id, State, Created }) => ({ id: Id, state: State, ageMs: Date.now() - Created * 1000 }));
  }

  /** The engine removes a killed process's containers by itself, but for one that had yet to start, or ran to its end. */
  async removeOrphans(): Promise<void> {
    const containers = await this.#docker.listContainers({ all: true, filters: this.#filter() });
    const orphans = containers.filter(({ Names }) => Names?.some(isOrphan));
    await removeEach(orphans, ({ Id }) => this.#docker.getContainer(Id).remove({ force: true, v: true }));
  }

  /** A running container belongs to a live run, and so may one that was created a moment ago. */
  async removeStoppedContainers(): Promise<Removal> {
    const stopped = (await this.containers()).filter(({ state, ageMs }) => state !== 'running' && ageMs > 60_000);
    return removeEach(stopped, ({ id }) => this.#docker.getContainer(id).remove());
  }

  /** Removes children before their parents. An image that the user built on ours inherits the label, but not the name. */
  async removeImages(labels: Labels): Promise<Removal> {
    const isOurs = (name: string): boolean =>
      name.replace(/^(localhost|docker\.io)\//, '').startsWith(`${this.#namespace}/`);
    const remaining = async (): Promise<string[]> =>
      (await this.#docker.listImages({ filters: this.#filter() }))
        .filter((image) => hasLabels(image, labels))
        .sort((a, b) => b.Created - a.Created)
        .flatMap(({ Id, RepoTags }) => {
          const names = (RepoTags ?? []).filter((name) => name !== '<none>:<none>');
          return names.length > 0 ? names.filter(isOurs) : [Id];
        });
    const before = await remaining();
    await removeEach(before, (name) => this.#docker.getImage(name).remove());
    const kept = (await remaining()).length;
    return { removed: Math.max(0, before.length - kept), kept };
  }

  /** The engine keeps the layers that a later build stands on. */
  removeBuilds(names: readonly string[]): Promise<Removal> {
    const ours = names.filter((name) => name.startsWith(`${this.#namespace}/build:`));
    return removeEach(ours, (name) => this.#docker.getImage(name).remove());
  }

  /** The names that `ensureVolume` was given. */
  async volumes(): Promise<string[]> {
    const { Volumes } = await this.#docker.listVolumes({ filters: this.#filter() });
    return (Volumes ?? []).map(({ Name }) => Name.slice(this.#namespace.length + 1)).sort();
  }

  async removeVolumes(): Promise<Removal> {
    const { Volumes } = await this.#docker.listVolumes({ filters: this.#filter() });
    return removeEach(Volumes ?? [], ({ Name }) => this.#docker.getVolume(Name).remove());
  }

  #filter(): { label: string[] } {
    return labelFilter(ownerLabel(this.#namespace));
  }
}

async function removeEach<T>(things: readonly T[], remove: (thing: T) => Promise<unknown>): Promise<Removal> {
  let removed = 0;
  for (const thing of things)
    removed +=
      (await unlessStatus(
        IN_USE_OR_GONE,
        remove(thing).then(() => 1),
      )) ?? 0;
  return { removed, kept: things.length - removed };
}
