import type Docker from 'dockerode';
import { errnoOf, indent, maskCredentials, messageOf, PhpMatrixError } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import { PROBE_EXIT_CODE } from '../platform/elf.js';
import { findPlatform, type Platform } from '../platform/platforms.js';
import { Connection, reasonOf } from './connection/connection.js';
import { type Endpoint, findEndpoints, socketEndpoint } from './connection/endpoint.js';
import { statusOf, unlessStatus } from './connection/http-status.js';
import { Container, type ContainerSpec } from './container.js';
import type { FeatureName } from './features.js';
import { describeLack, FEATURES } from './features.js';
import { Images } from './images.js';
import { Inventory } from './inventory.js';
import { ownerLabel } from './labels.js';
import { runToEnd } from './lifecycle.js';
import { probeImage } from './probe-image.js';

const CONNECT_TIMEOUT_MS = 15_000;
const SILENCE_SECONDS = 120;

export interface EngineInfo {
  readonly address: string;
  readonly version: string;
  readonly platform: Platform;
  readonly cpus: number;
  readonly memory: number;
  readonly rootDir: string;
  /** The engine that `doctor --fix` starts. */
  readonly isPrivate: boolean;
  readonly isPodman: boolean;
  /** The release of the kernel that its containers run on. */
  readonly kernel: string;
  /** The limits that it accepts and then does not apply. */
  readonly ignores: readonly FeatureName[];
  /** What only a bug report needs. */
  readonly details: Readonly<Record<string, unknown>>;
}

export interface Refusal {
  readonly endpoint: Endpoint;
  readonly reason: string;
  readonly denied: boolean;
}

export class NoEngineError extends PhpMatrixError {
  readonly refusals: readonly Refusal[];

  constructor(refusals: readonly Refusal[]) {
    const tried = refusals.map(({ endpoint, reason }) => `\n  ${endpoint.address} (${endpoint.origin}): ${reason}`);
    const hint = 'Run "phpmatrix doctor" for the remedy, or "phpmatrix doctor --fix" to apply it.';
    super('engine', `no container engine answers${tried.join('')}`, hint);
    this.refusals = refusals;
  }
}

interface SystemInfo {
  readonly ServerVersion: string;
  readonly Architecture: string;
  readonly OSType: string;
  readonly KernelVersion: string;
  readonly NCPU: number;
  readonly MemTotal: number;
  readonly DockerRootDir: string;
  readonly BuildahVersion?: string;
  readonly MemoryLimit?: boolean;
  readonly PidsLimit?: boolean;
  readonly OperatingSystem?: string;
  readonly Driver?: string;
  readonly CgroupVersion?: string;
  readonly SecurityOptions?: readonly string[];
}

export class Engine {
  readonly info: EngineInfo;
  readonly namespace: string;
  readonly images: Images;
  readonly inventory: Inventory;
  readonly #connection: Connection;
  readonly #docker: Docker;
  readonly #lacking: Set<FeatureName>;
  #trials?: Promise<void>;
  /** Is told each time that a container goes without something. */
  onLack: (message: string) => void = () => {};

  private constructor(connection: Connection, info: EngineInfo, namespace: string) {
    const { docker } = connection;
    this.#connection = connection;
    this.#docker = docker;
    this.info = info;
    this.#lacking = new Set(info.ignores);
    this.namespace = namespace;
    this.images = new Images(docker, namespace);
    this.inventory = new Inventory(docker, namespace);
  }

  /** Connects to the first endpoint that answers. */
  static async connect(settings: Settings, endpoints: readonly Endpoint[] = findEndpoints(settings)): Promise<Engine> {
    const refusals: Refusal[] = [];
    for (const endpoint of endpoints) {
      try {
        const connection = new Connection(endpoint);
        const info = await readInfo(connection.docker, endpoint, settings);
        connection.supervise(settings.engineTimeout ?? SILENCE_SECONDS);
        const engine = new Engine(connection, info, settings.namespace);
        // One that cannot be removed now is in nobody's way.
        await engine.inventory.removeOrphans().catch(() => {});
        return engine;
      } catch (error) {
        refusals.push({ endpoint, reason: reasonOf(error), denied: errnoOf(error) === 'EACCES' });
      }
    }
    throw new NoEngineError(refusals);
  }

  /** Starts an idle container, lends it to `work`, and removes it whatever happens. */
  async withContainer<T>(
    spec: ContainerSpec,
    signal: AbortSignal,
    work: (container: Container) => Promise<T>,
  ): Promise<T> {
    const container = await this.startContainer(spec, signal);
    try {
      return await work(container);
    } finally {
      await container.remove();
    }
  }

  /** For a container that outlives one piece of work. The caller removes it. */
  async startContainer(spec: ContainerSpec, signal: AbortSignal): Promise<Container> {
    signal.throwIfAborted();
    const lacking = this.#lacking;
    const known = lacking.size;
    const start = (): Promise<Container> => Container.start(this.#connection, spec, this.namespace, signal, lacking);
    const container = await start().catch(async (error: unknown) => {
      if (!statusOf(error)) throw error;
      await this.lacking(signal);
      if (lacking.has('tmpfs') && spec.tmpfs)
        throw new PhpMatrixError(
          'engine',
          `${describeLack('tmpfs')}\n${indent(messageOf(error))}`,
          FEATURES.tmpfs.remedy,
        );
      if (lacking.size === known) throw error;
      return start();
    });
    const asked = { memory: spec.memory, processes: spec.processes, ipv6: !spec.network, tmpfs: false };
    for (const name of lacking)
      if (asked[name]) this.onLack(`${describeLack(name)}. "phpmatrix doctor" has the remedy.`);
    return container;
  }

  /** The features that the engine says it lacks, and those with which a container does not start. */
  async lacking(signal: AbortSignal): Promise<ReadonlySet<FeatureName>> {
    const findRefused = async (): Promise<void> => {
      const image = await probeImage(this.images, signal);
      const starts = (host?: Docker.HostConfig): Promise<boolean> =>
        runToEnd(this.#docker, image, [`/${this.info.platform.arch}`], this.namespace, [], host).then(
          (code) => code === PROBE_EXIT_CODE,
          () => false,
        );
      // Where no container starts at all, no feature is to blame.
      if (!(await starts())) return;
      const names = Object.keys(FEATURES) as FeatureName[];
      await Promise.all(names.map(async (name) => (await starts(FEATURES[name].trial)) || this.#lacking.add(name)));
    };
    this.#trials ??= findRefused().catch(() => {});
    await this.#trials;
    return this.#lacking;
  }

  /** Runs one command in a new container and gives its exit code. */
  runToEnd(image: string, command: readonly string[], env: readonly string[] = []): Promise<number> {
    return runToEnd(this.#docker, image, command, this.namespace, env);
  }

  /** The network on which a container reaches the outside: the default one, or the host's if there is none. */
  async outsideNetwork(): Promise<string> {
    const networks = await this.#docker.listNetworks();
    return networks.some(({ Name }) => Name === 'bridge' || Name === 'podman') ? 'default' : 'host';
  }

  async ensureVolume(name: string): Promise<string> {
    const Name = `${this.namespace}-${name}`;
    // Podman refuses the second of two who create it at once.
    await this.#docker.createVolume({ Name, Labels: ownerLabel(this.namespace) }).catch(async (error: unknown) => {
      if (!(await unlessStatus([404], this.#docker.getVolume(Name).inspect()))) throw error;
    });
    return Name;
  }
}

async function readInfo(docker: Docker, endpoint: Endpoint, settings: Settings): Promise<EngineInfo> {
  // dockerode takes this option, though its typings omit it.
  const ask = docker.info as unknown as (options: { abortSignal: AbortSignal }) => Promise<SystemInfo>;
  const info = await ask.call(docker, { abortSignal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  if (info.OSType !== 'linux') throw new Error('it does not run Linux containers');
  const platform = findPlatform(info.Architecture);
  if (!platform) throw new Error(`its architecture, ${info.Architecture}, is not supported`);
  // Podman claims both limits even then.
  const hasNoCgroups = info.CgroupVersion === '1' && info.SecurityOptions?.includes('name=rootless');
  const applies = { memory: info.MemoryLimit, processes: info.PidsLimit };
  return {
    address: maskCredentials(endpoint.address),
    version: info.ServerVersion,
    platform,
    cpus: info.NCPU,
    memory: info.MemTotal,
    rootDir: info.DockerRootDir,
    isPrivate: endpoint.address === socketEndpoint(settings.privateEngine.socket).address,
    isPodman: info.BuildahVersion !== undefined,
    kernel: info.KernelVersion,
    ignores: (['memory', 'processes'] as const).filter((name) => hasNoCgroups || applies[name] === false),
    details: {
      system: info.OperatingSystem,
      storage: info.Driver,
      cgroups: info.CgroupVersion,
      security: info.SecurityOptions,
    },
  };
}

/** For a container with code under test. They protect the machine, and a tighter limit would fail tests that size themselves by it. */
export function limitsOn({ memory }: EngineInfo): { memory: number; processes: number } {
  return { memory: Math.floor(memory * 0.75), processes: 4096 };
}
