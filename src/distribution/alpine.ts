import type { Distribution } from './distribution.js';

/** Where the name is not Debian's. */
const NAMES: Readonly<Record<string, string>> = {
  'gdb-multiarch': 'gdb',
  'libbz2-dev': 'bzip2-dev',
  'libc6-dbg': 'musl-dbg',
  'libcurl4-openssl-dev': 'curl-dev',
  'libenchant-2-dev': 'enchant2-dev',
  'libfreetype-dev': 'freetype-dev',
  'libgmp-dev': 'gmp-dev',
  'libicu-dev': 'icu-dev',
  'libjpeg-dev': 'libjpeg-turbo-dev',
  'libldap2-dev': 'openldap-dev',
  'libonig-dev': 'oniguruma-dev',
  'libreadline-dev': 'readline-dev',
  'libsnmp-dev': 'net-snmp-dev',
  'libsqlite3-dev': 'sqlite-dev',
  'libssl-dev': 'openssl-dev',
  'libtidy-dev': 'tidyhtml-dev',
  'libxslt1-dev': 'libxslt-dev',
  'libyaml-dev': 'yaml-dev',
  'liblz4-dev': 'lz4-dev',
  'libzstd-dev': 'zstd-dev',
  'zlib1g-dev': 'zlib-dev',
};

export const ALPINE: Distribution = {
  name: 'Alpine',
  ids: ['alpine'],
  install: ['apk', 'add', '--no-cache', '--'],
  buildTools: ['autoconf', 'file', 'g++', 'gcc', 'libc-dev', 'linux-headers', 'make', 'pkgconf'],
  packageFor: (name) => (Object.hasOwn(NAMES, name) && NAMES[name]) || name,
  phpPackage: (minor, part) => `php${minor.replace('.', '')}-${part}`,
};
