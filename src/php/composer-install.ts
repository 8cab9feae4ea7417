import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import picomatch from 'picomatch';
import { oncePerKey } from '../core/async/once.js';
import { Slots } from '../core/async/slots.js';
import { trustedCertificates } from '../core/certificates.js';
import { keyOf } from '../core/digest.js';
import { indent, messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { createAtomically } from '../core/files/atomic-file.js';
import { DEBIAN_SUITES, nearestDebianPhp } from '../distribution/debian.js';
import { contentsOf, imageFiles, plainFiles } from '../engine/archive.js';
import { CommandFailed } from '../engine/container.js';
import { BUILD_DIR, COMPILER_CACHE_DIR, PROJECT, SCRIPTS_DIR } from '../engine/layout.js';
import { proxyVariables } from '../host/apt.js';
import type { Target } from '../matrix/cells.js';
import type { Platform } from '../platform/platforms.js';
import type { ProjectFiles } from '../source/disk/project-files.js';
import { readText } from '../source/tree.js';
import type { BuilderContext, BuiltImage } from './build/builder.js';
import { uploadTree } from './build/compile.js';
import type { ProviderContext } from './provider.js';
import { providerOf } from './provider.js';

const PACKAGES = ['composer', 'ca-certificates:native', 'git:native', 'unzip:native'];
const EXTENSIONS = ['curl', 'mbstring', 'xml', 'zip'];
/** Without a lock file, new releases of the dependencies are a part of what is tested. */
const UNLOCKED_MS = 20 * 60 * 60 * 1000;
const HOME = '/home/php';

/** The PHP that dependencies are chosen for. */
export interface Destination {
  readonly version: string;
  readonly intSize: number;
  /** Gives the image that Composer runs in. */
  readonly image: () => Promise<string>;
}

export function isLocked({ command }: { readonly command: string }, { inputs }: ProjectFiles['tree']): boolean {
  return inputs.has('composer.lock') && !/\b(update|require)\b/.test(command);
}

/**
 * Debian's Composer on Debian's PHP of the cell's version, or the nearest to that, so that a project's scripts and
 * plug-ins can load what is installed. `platform` is one that the engine need not emulate.
 */
export async function composerImage(
  cell: Target,
  version: string,
  platform: Platform,
  context: ProviderContext,
): Promise<string> {
  const reference = nearestDebianPhp(version);
  const target: Target = {
    ...{ ...cell, platform, extensions: EXTENSIONS, valgrind: false, distro: DEBIAN_SUITES[reference] ?? cell.distro },
    source: { kind: 'installed', origin: 'apt', reference },
    build: { ...cell.build, packages: PACKAGES },
  };
  const provider = await providerOf(target);
  const { php } = await provider.setUp(target, await provider.fetch(target, context), context);
  return (php as BuiltImage).image;
}

/** Installs a project's dependencies, and caches the files. */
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
    const key = keyOf([
      install.command,
      [php.version, php.intSize],
      scripts,
      [...inputs].filter(([path]) => counts(path)),
    ]);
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
    const { engine, signal } = this.#context;
    const spec = {
      image: await php.image(),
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
      ...{ SSL_CERT_FILE: `${HOME}/ca.pem`, GIT_SSL_CAINFO: `${HOME}/ca.pem` },
      // The extensions that count are the cell's, and not those of the PHP that runs Composer.
      COMPOSER_IGNORE_PLATFORM_REQ: 'ext-*,lib-*,php-zts,php-debug,php-ipv6',
    };
    await engine.withContainer(spec, signal, async (container) => {
      await container.upload(SCRIPTS_DIR, await imageFiles('composer'));
      const config = JSON.stringify({ config: { platform } });
      await container.upload(
        HOME,
        plainFiles([
          ['config.json', config],
          ['ca.pem', trustedCertificates().join('\n')],
        ]),
      );
      await uploadTree(container, tree, `${BUILD_DIR}/${PROJECT}`);
      const manifest = withoutOwnPlatform((await readText(tree, 'composer.json')) ?? '');
      if (manifest && !isLocked({ command }, tree))
        await container.upload(`${BUILD_DIR}/${PROJECT}`, plainFiles([['composer.json', manifest]]));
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

/** A project that fixes the version of PHP would get the same dependencies in every cell. Nothing if it does not. */
function withoutOwnPlatform(manifest: string): string | undefined {
  const json = JSON.parse(manifest.replace(/^\ufeff/, '') || '{}') as {
    config?: { platform?: Record<string, unknown> };
  };
  const { php, 'php-64bit': wide, ...others } = json.config?.platform ?? {};
  if (php === undefined && wide === undefined) return undefined;
  return JSON.stringify({ ...json, config: { ...json.config, platform: others } }, null, 4);
}
