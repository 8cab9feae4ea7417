import { once } from 'node:events';
import { addAbortSignal, type Readable } from 'node:stream';
import type Docker from 'dockerode';
import { asError, indent, messageOf, PhpMatrixError } from '../core/error.js';
import { partsOfImage } from '../core/text/image-name.js';
import { linesOf, OutputTail } from '../core/text/lines.js';
import { type Files, packFiles } from './archive.js';
import { credentialsFor } from './connection/credentials.js';
import { unlessStatus } from './connection/http-status.js';
import { hasLabels, type Labels, labelChanges, labelFilter, ownerLabel, ROLE } from './labels.js';

export interface Image {
  readonly id: string;
  readonly labels: Labels;
  /** Its entry point and command. A listing has neither this nor the architecture. */
  readonly command?: readonly string[];
  readonly architecture?: string;
  /** In its registry, if it came from one. */
  readonly digest?: string;
}

export interface ImageRecipe {
  readonly name: string;
  readonly context: Files;
  readonly args: Readonly<Record<string, string>>;
  readonly network: string;
}

interface ProgressEvent {
  readonly stream?: string;
  readonly status?: string;
  readonly error?: string;
  readonly errorDetail?: { readonly message?: string };
}

export class Images {
  readonly #docker: Docker;
  readonly #namespace: string;

  constructor(docker: Docker, namespace: string) {
    this.#docker = docker;
    this.#namespace = namespace;
  }

  nameFor(role: string, key: string): string {
    return `${this.#namespace}/${role}:${key}`;
  }

  labelsFor(role: string): Labels {
    return { ...ownerLabel(this.#namespace), [ROLE]: role };
  }

  async find(name: string): Promise<Image | undefined> {
    const found = await unlessStatus([404], this.#docker.getImage(name).inspect());
    const command = [found?.Config?.Entrypoint ?? [], found?.Config?.Cmd ?? []].flat();
    const digest = found?.RepoDigests?.find((one) => one.includes(`${partsOfImage(name).repository}@`))?.split('@')[1];
    return (
      found && { id: found.Id, labels: found.Config?.Labels ?? {}, command, architecture: found.Architecture, digest }
    );
  }

  /** Our images that have these labels, newest first. */
  async list(labels: Labels): Promise<Image[]> {
    const filters = labelFilter(ownerLabel(this.#namespace));
    const images = (await this.#docker.listImages({ filters })).filter((image) => hasLabels(image, labels));
    return images.sort((a, b) => b.Created - a.Created).map(({ Id, Labels }) => ({ id: Id, labels: Labels ?? {} }));
  }

  /** Those of the names that exist, and then the names of the images that they were built on. */
  async withAncestors(names: readonly string[]): Promise<string[]> {
    const layersOf = async (name: string): Promise<string | undefined> =>
      (await unlessStatus([404], this.#docker.getImage(name).inspect()))?.RootFS.Layers?.join();
    const layers = await Promise.all(names.map(layersOf));
    const found = new Set(names.filter((_, at) => layers[at]));
    const tags = (await this.#docker.listImages()).flatMap(({ RepoTags }) => RepoTags ?? []);
    for (const tag of tags.filter((one) => !one.startsWith('<') && !one.includes(this.nameFor('build', ''))).sort()) {
      const own = await layersOf(tag);
      if (own && layers.some((all) => all?.startsWith(own))) found.add(tag);
    }
    return [...found];
  }

  /** One tar archive of these images, in which they share their layers. */
  save(names: readonly string[]): Promise<Readable> {
    // dockerode has this call for one image only.
    const request = {
      path: '/images/get?',
      method: 'GET',
      options: { names },
      isStream: true,
      statusCodes: { 200: true },
    };
    return new Promise((resolve, reject) => {
      this.#docker.modem.dial(request, (error, tar) => (error ? reject(error) : resolve(tar as Readable)));
    });
  }

  /** Loads an archive that `save` made, and gives its image of this name. */
  async load(name: string, tar: Readable, signal: AbortSignal): Promise<Image> {
    await once(tar, 'readable');
    return this.#follow(name, await this.#docker.loadImage(tar, { abortSignal: signal }), signal);
  }

  async pull(name: string, signal: AbortSignal, platform?: string): Promise<Image> {
    // Given no tag, the engine would pull them all.
    const tagged = /[:@][^/]*$/.test(name) ? name : `${name}:latest`;
    // A public image needs no credentials, so a helper that is out of order matters only if the pull fails.
    const found = await credentialsFor(name).catch(asError);
    const options = {
      abortSignal: signal,
      authconfig: found instanceof Error ? undefined : found,
      ...(platform && { platform }),
    };
    try {
      return await this.#follow(name, await this.#docker.pull(tagged, options), signal);
    } catch (error) {
      throw found instanceof Error ? new ImageFailed(name, `${messageOf(error)}, and ${messageOf(found)}`, '') : error;
    }
  }

  /** Sends one of our images to a registry, as `remote`. The engine keeps only our name for it. */
  async push(name: string, remote: string, signal: AbortSignal): Promise<void> {
    const { repo, tag } = partsOf(remote);
    const options = { tag, abortSignal: signal, authconfig: await credentialsFor(remote) };
    await this.tag(name, remote);
    try {
      const events = await this.#docker.getImage(repo).push(options as Docker.ImagePushOptions);
      await this.#follow(name, events, signal);
    } finally {
      await this.untag(remote).catch(() => {});
    }
  }

  async tag(name: string, another: string): Promise<void> {
    await this.#docker.getImage(name).tag(partsOf(another));
  }

  /** The image goes with its last name. */
  async untag(name: string): Promise<void> {
    await unlessStatus([404], this.#docker.getImage(name).remove());
  }

  /** Makes an image of a root file system. */
  async import(name: string, role: string, tar: Readable, signal: AbortSignal): Promise<Image> {
    // Podman ignores a tag that is given apart from the name.
    const options = { repo: name, changes: labelChanges(this.labelsFor(role)), abortSignal: signal };
    return this.#follow(name, await this.#docker.importImage(tar, options), signal);
  }

  async build({ name, context, args, network }: ImageRecipe, signal: AbortSignal): Promise<Image> {
    const buildargs = { ...args, OWNER: this.#namespace };
    const options = { t: name, buildargs, networkmode: network, forcerm: true, abortSignal: signal };
    return this.#follow(name, await this.#docker.buildImage(packFiles(context), options), signal);
  }

  /** A failed pull, import or build ends its stream normally, with the error as one of the events. */
  async #follow(name: string, events: NodeJS.ReadableStream, signal: AbortSignal): Promise<Image> {
    const tail = new OutputTail();
    let digest: string | undefined;
    for await (const line of linesOf(addAbortSignal(signal, events as Readable))) {
      const event = (line.trim() === '' ? {} : JSON.parse(line)) as ProgressEvent;
      const failure = event.errorDetail?.message ?? event.error;
      if (failure !== undefined) throw new ImageFailed(name, failure, tail.text(12));
      tail.push(event.stream ?? '');
      digest ??= /^Digest: (\S+)/.exec(event.status ?? '')?.[1];
    }
    const image = await this.find(name);
    if (!image) throw new ImageFailed(name, 'the engine stopped without a result', tail.text(12));
    return { ...image, digest: digest ?? image.digest };
  }
}

function partsOf(name: string): { repo: string; tag: string } {
  const colon = name.lastIndexOf(':');
  return { repo: name.slice(0, colon), tag: name.slice(colon + 1) };
}

export class ImageFailed extends PhpMatrixError {
  readonly output: string;

  constructor(name: string, reason: string, output: string) {
    super('engine', `cannot make the image ${name}: ${reason}${output && `\n${indent(output)}`}`);
    this.output = output || reason;
  }
}
