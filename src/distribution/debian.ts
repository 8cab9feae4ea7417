// Debian is also the one system that PHP is compiled on, and whose packages serve every architecture.

import semver from 'semver';
import type { Platform } from '../platform/platforms.js';
import type { Distribution } from './distribution.js';

export const DEBIAN: Distribution = {
  name: 'Debian',
  ids: ['debian', 'ubuntu'],
  install: ['/tmp/install-packages.sh'],
  buildTools: ['autoconf', 'file', 'g++', 'gcc', 'libc6-dev', 'make', 'pkg-config'],
  packageFor: (name) => name,
  phpPackage: (minor, part) => `php${minor}-${part.replaceAll('_', '-')}`,
};

interface Release {
  readonly number: string;
  /** The PHP that it ships. */
  readonly php?: string;
  /** The architectures of ours that it does not have. */
  readonly lacks: readonly string[];
  readonly libasan: string;
}

/** Oldest first. */
export const DISTROS: Readonly<Record<string, Release>> = {
  bullseye: { number: '11', php: '7.4', lacks: ['riscv64'], libasan: 'libasan6' },
  bookworm: { number: '12', php: '8.2', lacks: ['riscv64'], libasan: 'libasan8' },
  trixie: { number: '13', php: '8.4', lacks: [], libasan: 'libasan8' },
  forky: { number: '14', lacks: [], libasan: 'libasan8' },
};

/** The release that has each PHP version. */
export const DEBIAN_SUITES: Readonly<Record<string, string>> = Object.fromEntries(
  Object.entries(DISTROS).flatMap(([suite, { php }]) => (php ? [[php, suite]] : [])),
);

/** Bundled with some versions, but Debian has no library for them. */
export const NOT_IN_DEBIAN = ['oci8', 'pdo_oci'];

/** The bundled extensions that Debian's PHP comes without. */
export const NOT_PACKAGED = [...NOT_IN_DEBIAN, 'dl_test', 'zend_test'];

/** The Debian packages behind PHP's own macros. */
export const SETUP_MACROS: Readonly<Record<string, string>> = {
  PHP_SETUP_ICU: 'libicu-dev',
  PHP_SETUP_LIBXML: 'libxml2-dev',
  PHP_SETUP_OPENSSL: 'libssl-dev',
  PHP_SETUP_PGSQL: 'libpq-dev',
  PHP_SETUP_SQLITE: 'libsqlite3-dev',
  PHP_SETUP_ZLIB: 'zlib1g-dev',
};

/** With its architecture: the engine's for `name:native`, and otherwise by default the platform's. */
export function qualified(name: string, platform: Platform, own: Platform): string {
  return name.includes(':') ? name.replace(/:native$/, `:${own.debian}`) : `${name}:${platform.debian}`;
}

/** The native package of the compiler that makes programs for another platform. */
export function crossCompiler({ triplet }: Platform, language: 'gcc' | 'g++'): string {
  return `${language}-${triplet.replace('_', '-')}`;
}

/** The oldest PHP of Debian's that is at least this version, or else its newest. */
export function nearestDebianPhp(version: string): string {
  const minors = Object.keys(DEBIAN_SUITES);
  return (
    minors.find((minor) => semver.lte(`${semver.major(version)}.${semver.minor(version)}.0`, `${minor}.0`)) ??
    minors.at(-1) ??
    ''
  );
}
