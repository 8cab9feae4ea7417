import { oncePerKey } from '../../core/async/once.js';
import { keyOf } from '../../core/digest.js';
import { indent, PhpMatrixError } from '../../core/error.js';
import { DEBIAN_RELEASE, type Settings } from '../../core/settings.js';
import { sample } from '../../core/text/quantity.js';
import { crossCompiler, qualified } from '../../distribution/debian.js';
import { contentsOf, imageFiles } from '../../engine/archive.js';
import type { Engine } from '../../engine/engine.js';
import { type Image, ImageFailed } from '../../engine/images.js';
import { aptVariables, withoutLogin } from '../../host/apt.js';
import type { Service } from '../../matrix/tables/services.js';
import { findPlatform, type Platform } from '../../platform/platforms.js';
import { Layers } from './layers.js';
import { debianImage, type ImageContext, namedImage } from './plain-images.js';

type Progress = (text: string) => void;

/** What a toolchain is installed in: the user's image, or else a Debian release. */
export interface ToolchainBase {
  readonly distro?: string;
  readonly image?: string;
}

/** The images that compile PHP, and those of services. All have the engine's own architecture; only what they produce is foreign. */
export class Toolchains {
  readonly #engine: Engine;
  readonly #settings: Settings;
  readonly #signal: AbortSignal;
  readonly #once = oncePerKey<string>();
  readonly layers: Layers;

  constructor(engine: Engine, settings: Settings, signal: AbortSignal) {
    this.#engine = engine;
    this.#settings = settings;
    this.#signal = signal;
    this.layers = new Layers({ engine, settings, signal });
  }

  /** The id of the image with the native compiler. */
  base(progress: Progress = () => {}, { distro = DEBIAN_RELEASE, image }: ToolchainBase = {}): Promise<string> {
    return this.#once(`base ${image ?? distro}`, async () => {
      const context = this.#context(progress);
      const parent = image
        ? await namedImage(image, context)
        : { id: await this.plain(distro, progress), architecture: undefined };
      const own = this.#engine.info.platform;
      if (image && findPlatform(parent.architecture ?? own.arch) !== own) {
        const hint = `Name its ${own.arch} variant. PHP is cross-compiled, whatever the cell's architecture.`;
        throw new PhpMatrixError(
          'build',
          `the image ${image} is for ${parent.architecture}, and the engine is ${own.arch}`,
          hint,
        );
      }
      // A user's image keeps its own package sources.
      const args = { PARENT: parent.id, MIRROR: image ? '' : withoutLogin(this.#settings.mirror ?? '') };
      const what = image ? `the compiler in ${image}, which needs apt and sh` : 'the compiler';
      return this.#layer('base', args, what, () => progress('installing the compiler'));
    });
  }

  /** The id of a Debian release as it comes. */
  plain(distro: string, progress: Progress): Promise<string> {
    return this.#once(`plain ${distro}`, async () => (await debianImage(distro, this.#context(progress))).id);
  }

  /** A Debian release with what tests expect of a system, and no compiler. */
  slim(progress: Progress, distro: string = DEBIAN_RELEASE): Promise<string> {
    return this.#once(`slim ${distro}`, async () => {
      const command = ['/tmp/slim.sh', withoutLogin(this.#settings.mirror ?? '')];
      const parent = await this.plain(distro, progress);
      return this.layers.add(
        { parent, command, folders: ['base', 'system'], what: 'locales and time zones' },
        progress,
      );
    });
  }

  /** The same, with these packages of the engine's own architecture. */
  async slimWith(packages: readonly string[], progress: Progress, distro?: string): Promise<string> {
    const parent = await this.slim(progress, distro);
    return this.layers.add(
      { parent, command: ['install-packages.sh', ...packages], folders: [], what: sample(packages) },
      progress,
    );
  }

  /** What `forPlatform` would install, in terms that every engine of this architecture agrees on. */
  async describe(
    platform: Platform,
    packages: readonly string[],
    progress: Progress,
    { distro = DEBIAN_RELEASE, image }: ToolchainBase,
  ): Promise<unknown> {
    const folders = ['base', 'runner', 'toolchain'].map((role) => imageFiles(role));
    const debian = distro === DEBIAN_RELEASE ? this.#settings.baseImage : distro;
    return [
      image ? (await namedImage(image, this.#context(progress))).id : debian,
      [this.#engine.info.platform.arch, platform.arch, [...new Set(packages)].sort()],
      (await Promise.all(folders)).map(contentsOf),
    ];
  }

  /** The image that a service runs from. */
  async forService({ name, image }: Service, progress: Progress = () => {}): Promise<Image> {
    const announce = (): void => progress(`installing ${name}`);
    const wanted =
      image ??
      (await this.#layer(
        name,
        { PARENT: (await namedImage(await this.slim(progress), this.#context(progress))).id },
        name,
        announce,
      ));
    return namedImage(wanted, this.#context(progress));
  }

  /** The id of an image that compiles for `platform` and has these packages, by default for that platform. */
  async forPlatform(
    platform: Platform,
    packages: readonly string[],
    progress: Progress = () => {},
    foundation: ToolchainBase = {},
  ): Promise<string> {
    const own = this.#engine.info.platform;
    const cross = [
      crossCompiler(platform, 'g++'),
      ...['libc6', 'libstdc++6', 'libcrypt-dev'].map((name) => `${name}:${platform.debian}`),
    ];
    let compiler = await this.base(progress, foundation);
    const announce = (): void => progress(`installing the ${platform.arch} compiler`);
    // A user's image need not be able to install php-cli, and native cells can do without.
    if (platform !== own || !foundation.image)
      compiler = await this.#layer('runner', { PARENT: compiler }, 'php-cli', announce);
    if (platform !== own) {
      const args = platform.endian === own.endian ? undefined : { BYTE_ORDER: platform.endian };
      compiler = await this.#withPackages(compiler, cross, announce, args);
    }
    return this.#withPackages(
      compiler,
      packages.map((name) => qualified(name, platform, own)),
      () => progress('installing libraries'),
    );
  }

  async #withPackages(
    parent: string,
    packages: readonly string[],
    announce: () => void,
    args?: Readonly<Record<string, string>>,
  ): Promise<string> {
    if (packages.length === 0) return parent;
    const PACKAGES = [...new Set(packages)].sort().join(' ');
    return this.#layer('toolchain', { PARENT: parent, PACKAGES, ...args }, PACKAGES, announce);
  }

  async #layer(
    role: string,
    args: Readonly<Record<string, string>>,
    what: string,
    announce: () => void,
  ): Promise<string> {
    const { images } = this.#engine;
    const context = await imageFiles(role);
    const name = images.nameFor(role, keyOf([args, contentsOf(context)]));
    const found = await images.find(name);
    if (found) return found.id;
    announce();
    return this.#once(name, async () => {
      const recipe = {
        name,
        context,
        args: { ...args, ...(await aptVariables(this.#settings)) },
        network: await this.#engine.outsideNetwork(),
      };
      try {
        return (await images.build(recipe, this.#signal)).id;
      } catch (error) {
        if (!(error instanceof ImageFailed)) throw error;
        const hint =
          'Check the package names, and that containers reach a Debian mirror. PHPMATRIX_MIRROR chooses one.';
        throw new PhpMatrixError('build', `cannot install ${what}\n${indent(error.output)}`, hint);
      }
    });
  }

  #context(progress: Progress): ImageContext {
    return { engine: this.#engine, settings: this.#settings, signal: this.#signal, progress };
  }
}
