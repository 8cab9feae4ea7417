import { oncePerKey } from '../../core/async/once.js';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { OutputTail } from '../../core/text/lines.js';
import { contentsOf, imageFiles } from '../../engine/archive.js';
import { CommandFailed } from '../../engine/container.js';
import type { Labels } from '../../engine/labels.js';
import { aptVariables } from '../../host/apt.js';
import type { ImageContext } from './plain-images.js';

/** A change to an image that root makes, with the network. */
export interface Layer {
  readonly parent: string;
  /** It finds the scripts of `folders` in /tmp. */
  readonly command: readonly string[];
  /** Of `images/`. */
  readonly folders: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** What it installs, for progress and errors. */
  readonly what: string;
  readonly hint?: string;
  /** `build` for one that `prune` removes with the builds. */
  readonly role?: 'toolchain' | 'build';
  readonly labels?: Labels;
  readonly platform?: string;
}

/** What a package manager needs, to give files their owners and to download as another user. */
const CAPABILITIES = ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'FSETID', 'SETGID', 'SETUID'];
const HINT = 'Check the package names, and that containers reach a mirror. PHPMATRIX_MIRROR chooses one for Debian.';

/** Makes layers in a container. Unlike a Dockerfile, that is the same on every engine, for an image of any platform. */
export class Layers {
  readonly #context: Omit<ImageContext, 'progress'>;
  readonly #once = oncePerKey<string>();
  /** The names of those that were not there before. */
  readonly made = new Set<string>();

  constructor(context: Omit<ImageContext, 'progress'>) {
    this.#context = context;
  }

  /** Gives the name of the image, which is the hash of all that goes into it. */
  async add(layer: Layer, progress: (text: string) => void): Promise<string> {
    const { engine, settings, signal } = this.#context;
    const { command, env, what, hint = HINT, role = 'toolchain', platform } = layer;
    const [scripts, parent] = await Promise.all([imageFiles(...layer.folders), engine.images.find(layer.parent)]);
    const name = engine.images.nameFor(role, keyOf([parent?.id, platform, command, env, contentsOf(scripts)]));
    if (await engine.images.find(name)) return name;
    progress(`installing ${what}`);
    return this.#once(name, async () => {
      const spec = {
        ...{ image: parent?.id ?? layer.parent, platform, user: '0', capabilities: CAPABILITIES },
        ...{
          network: await engine.outsideNetwork(),
          tmpfs: scripts.length > 0 ? { '/tmp': 'rw,exec,mode=1777' } : undefined,
        },
      };
      await engine.withContainer(spec, signal, async (container) => {
        const tail = new OutputTail();
        try {
          if (scripts.length > 0) await container.upload('/tmp', scripts);
          const options = {
            env: { ...env, ...(await aptVariables(settings)) },
            cwd: scripts.length > 0 ? '/tmp' : '/',
          };
          for await (const { data } of container.exec(command, options)) tail.push(data);
        } catch (error) {
          if (!(error instanceof CommandFailed)) throw error;
          throw new PhpMatrixError('build', `cannot install ${what}\n${indent(tail.text() || error.output)}`, hint);
        }
        await container.commit(name, { ...engine.images.labelsFor(role), ...layer.labels }, ['USER php', 'WORKDIR /']);
      });
      this.made.add(name);
      return name;
    });
  }
}
