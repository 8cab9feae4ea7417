import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { PhpMatrixError } from './error.js';

/** What belongs to this machine rather than to a matrix. */
export interface Settings {
  readonly cacheDir: string;
  /** Prefix of image and volume names, and the value of the label that marks everything we create. */
  readonly namespace: string;
  readonly base: 'pull' | 'bootstrap' | undefined;
  readonly baseImage: string;
  readonly mirror: string | undefined;
  readonly releasesUrl: string;
  /** Where releases go once the release site drops them. Not used with a release site of the user's own. */
  readonly museumUrl: string | undefined;
  readonly gitUrl: string;
  readonly peclUrl?: string;
  /** The repository of the official images. */
  readonly phpImage?: string;
  /** The seconds for which an engine may be silent before it counts as lost. */
  readonly engineTimeout?: number;
  readonly privateEngine: { readonly runDir: string; readonly dataDir: string; readonly socket: string };
}

export const DEBIAN_RELEASE = 'bookworm';
export const PECL_URL = 'https://pecl.php.net';

export function readSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  const base = env.PHPMATRIX_BASE || undefined;
  if (base !== undefined && base !== 'pull' && base !== 'bootstrap') {
    throw new PhpMatrixError('usage', `PHPMATRIX_BASE is "${base}"`, 'Set it to pull or bootstrap, or unset it.');
  }
  const namespace = env.PHPMATRIX_NAMESPACE || 'phpmatrix';
  if (!/^[a-z0-9]+(-[a-z0-9]+)*$/.test(namespace)) {
    const hint = 'Use lower-case letters, digits and hyphens.';
    throw new PhpMatrixError('usage', `PHPMATRIX_NAMESPACE is "${namespace}"`, hint);
  }
  const silence = env.PHPMATRIX_ENGINE_TIMEOUT || undefined;
  if (silence !== undefined && !/^[1-9]\d{0,5}$/.test(silence))
    throw new PhpMatrixError('usage', `PHPMATRIX_ENGINE_TIMEOUT is "${silence}"`, 'Give a whole number of seconds.');
  const engineDir = env.PHPMATRIX_ENGINE_DIR ? resolve(env.PHPMATRIX_ENGINE_DIR) : undefined;
  const runDir = engineDir ? join(engineDir, 'run') : '/run/phpmatrix';
  return {
    cacheDir: resolve(env.PHPMATRIX_CACHE || join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'phpmatrix')),
    namespace,
    base,
    baseImage: env.PHPMATRIX_BASE_IMAGE || `debian:${DEBIAN_RELEASE}-slim`,
    mirror: env.PHPMATRIX_MIRROR || undefined,
    releasesUrl: (env.PHPMATRIX_RELEASES_URL || 'https://www.php.net').replace(/\/+$/, ''),
    museumUrl: env.PHPMATRIX_RELEASES_URL ? undefined : 'https://museum.php.net',
    gitUrl: env.PHPMATRIX_GIT_URL || 'https://github.com/php/php-src.git',
    peclUrl: (env.PHPMATRIX_PECL_URL || PECL_URL).replace(/\/+$/, ''),
    phpImage: env.PHPMATRIX_PHP_IMAGE || 'php',
    engineTimeout: silence === undefined ? undefined : Number(silence),
    privateEngine: {
      runDir,
      dataDir: engineDir ? join(engineDir, 'data') : '/var/lib/phpmatrix',
      socket: join(runDir, 'docker.sock'),
    },
  };
}
