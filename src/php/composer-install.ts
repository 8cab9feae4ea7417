import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import picomatch from 'picomatch';
import { oncePerKey } from '../core/async/once.js';
import { Slots } from '../core/async/slots.js';
import { keyOf } from '../core/digest.js';
import { indent, messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { createAtomically } from '../core/files/atomic-file.js';
import { contentsOf, imageFiles, plainFiles } from '../engine/archive.js';
import { CommandFailed } from '../engine/container.js';
import { BUILD_DIR, COMPILER_CACHE_DIR, PROJECT, SCRIPTS_DIR } from '../engine/layout.js';
import { proxyVariables } from '../host/apt.js';
import type { ProjectFiles } from '../source/disk/project-files.js';
import type { BuilderContext } from './build/builder.js';
import { uploadTree } from './build/compile.js';

const PACKAGES = ['composer', 'ca-certificates', 'git', 'unzip', 'php-curl', 'php-xml', 'php-zip'];
/** Without a lock file, new releases of the dependencies are a part of what is tested. */
const UNLOCKED_MS = 20 * 60 * 60 * 1000;
const HOME = '/home/php';

/** The PHP that dependencies are chosen for. */
export interface Destination {
  readonly version: string;
  readonly intSize: number;
}

export function isLocked({ command }: { readonly command: string }, { inputs }: ProjectFiles['tree']): boolean {
  return inputs.has('composer.lock') && !/\b(update|require)\b/.test(command);
}

/** Installs a project's dependencies with Debian's Composer, on the engine's own architecture, and caches the files. */
export class Dependencies {
  readonly #context: BuilderContext;
  readonly #warn: (message: string) => void;
  readonly #once = oncePerKey<string>();
  /** They share Composer's download cache, which the first one fills. */
  readonly #installing = new Slots(1);

  constructor(context: BuilderContext, warn: (message: string) => void) {
    this.#context = context;
    this.#warn = warn;
  }

  /** The path of a tar archive with what the installation adds to the project, if that has one. */
  async archiveFor(
    project: ProjectFiles,
    php: Destination,
    progress: (text: string) => void,
  ): Promise<string | undefined> {
    const { install } = project.subject;
    if (!install) return undefined;
    const { inputs } = project.tree;
    const patterns = [
      '**/composer.json',
      'composer.lock',
      ...install.from.flatMap((one) => (one === '.' ? '**' : [one, `${one}/**`])),
    ];
    const counts = picomatch(patterns, { dot: true });
    const scripts = contentsOf(await imageFiles('composer'));
    const key = keyOf([install.command, php, scripts, [...inputs].filter(([path]) => counts(path))]);
    const path = join(this.#context.cacheDir, 'dependencies', `${key}.tar`);
    progress('installing dependencies');
    return this.#once(path, async () => {
      const cached = await unlessMissing(stat(path));
      if (cached && (isLocked(install, project.tree) || Date.now() - cached.mtimeMs < UNLOCKED_MS)) return path;
      const { signal } = this.#context;
      await this.#installing
        .use(1, signal, () => this.#install(project, install.command, php, path))
        .catch((error: unknown) => {
          if (!cached || signal.aborted) throw error;
          this.#warn(`${messageOf(error)}\nUsing the dependencies of ${cached.mtime.toISOString().slice(0, 10)}.`);
        });
      return path;
    });
  }

  async #install({ tree }: ProjectFiles, command: string, php: Destination, path: string): Promise<void> {
    const { engine, toolchains, signal } = this.#context;
    const spec = {
      image: await toolchains.slimWith(PACKAGES, () => {}),
      network: await engine.outsideNetwork(),
      volumes: { [COMPILER_CACHE_DIR]: await engine.ensureVolume('composer') },
    };
    const platform = { php: php.version, 'php-64bit': php.intSize === 8 && php.version };
    const env = {
      ...(await proxyVariables()),
      ...(process.env.COMPOSER_AUTH && { COMPOSER_AUTH: process.env.COMPOSER_AUTH }),
      COMPOSER_HOME: HOME,
      COMPOSER_CACHE_DIR: COMPILER_CACHE_DIR,
      COMPOSER_NO_INTERACTION: '1',
      COMPOSER_NO_AUDIT: '1',
      // The extensions that count are the cell's, and not those of the PHP that runs Composer.
      COMPOSER_IGNORE_PLATFORM_REQ: 'ext-*,lib-*,php-zts,php-debug,php-ipv6',
    };
    await engine.withContainer(spec, signal, async (container) => {
      await container.upload(SCRIPTS_DIR, await imageFiles('composer'));
      await container.upload(HOME, plainFiles([['config.json', JSON.stringify({ config: { platform } })]]));
      await uploadTree(container, tree, `${BUILD_DIR}/${PROJECT}`);
      const archive = container.stdout([`${SCRIPTS_DIR}/install.sh`, command], { env });
      await createAtomically(path, (temporary) => pipeline(archive, createWriteStream(temporary))).catch(
        (error: unknown) => {
          if (!(error instanceof CommandFailed)) throw error;
          const message = `"${command}" failed for PHP ${php.version}, ${php.intSize * 8}-bit\n${indent(error.output)}`;
          const hint = 'A vendor folder in the project is used as it is. Credentials come from COMPOSER_AUTH.';
          throw new PhpMatrixError('build', message, hint);
        },
      );
    });
  }
}
