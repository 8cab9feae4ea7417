import { suggest } from '../core/suggest.js';
import { Invalid } from './problem.js';

/** A bundled extension or a SAPI, as built on top of `--disable-all`. */
export interface Extension {
  readonly flags: readonly string[];
  readonly needs?: readonly string[];
  /** Debian packages, installed for the target architecture. */
  readonly libraries?: readonly string[];
  /** From this PHP version on it is always built, and its flags no longer exist. */
  readonly alwaysFrom?: string;
  /** The PHP versions that do not have it, or not for Debian's libraries. */
  readonly absentFrom?: string;
  /** Its configure script looks for libraries in one folder, and not where the compiler would. */
  readonly needsLibdir?: boolean;
  /** A program of its own, and nothing that PHP loads. */
  readonly sapi?: boolean;
}

const ALWAYS: Extension = { flags: [] };
const enable = (name: string, rest: Partial<Extension> = {}): Extension => ({ flags: [`--enable-${name}`], ...rest });
const library = (name: string, libraries: string[], needs: string[] = []): Extension => ({
  flags: [`--with-${name}`],
  libraries,
  needs,
});

export const EXTENSIONS: Readonly<Record<string, Extension>> = {
  bcmath: enable('bcmath'),
  bz2: library('bz2', ['libbz2-dev']),
  calendar: enable('calendar'),
  ctype: enable('ctype'),
  curl: library('curl', ['libcurl4-openssl-dev']),
  date: ALWAYS,
  dba: { flags: ['--enable-dba', '--with-cdb', '--enable-flatfile', '--enable-inifile'] },
  dl_test: { flags: ['--enable-dl-test=shared'], absentFrom: '<8.0' },
  dom: enable('dom', { needs: ['libxml'] }),
  enchant: { ...library('enchant', ['libenchant-2-dev']), absentFrom: '<8.0' },
  exif: enable('exif'),
  ffi: library('ffi', ['libffi-dev']),
  fileinfo: enable('fileinfo'),
  filter: enable('filter'),
  fpm: enable('fpm', { sapi: true }),
  ftp: enable('ftp'),
  gd: {
    flags: ['--enable-gd', '--with-jpeg', '--with-freetype', '--with-webp'],
    libraries: ['zlib1g-dev', 'libpng-dev', 'libjpeg-dev', 'libfreetype-dev', 'libwebp-dev'],
  },
  gettext: library('gettext', []),
  gmp: library('gmp', ['libgmp-dev']),
  hash: ALWAYS,
  iconv: library('iconv', []),
  imap: {
    flags: ['--with-imap', '--with-imap-ssl', '--with-kerberos'],
    libraries: ['libc-client2007e-dev', 'libkrb5-dev', 'libssl-dev'],
    absentFrom: '>=8.4',
  },
  intl: enable('intl', { libraries: ['libicu-dev'] }),
  json: enable('json', { alwaysFrom: '8.0' }),
  ldap: { ...library('ldap', ['libldap2-dev']), needsLibdir: true },
  libxml: library('libxml', ['libxml2-dev']),
  mbstring: enable('mbstring', { libraries: ['libonig-dev'] }),
  mysqli: library('mysqli', [], ['mysqlnd']),
  mysqlnd: enable('mysqlnd', { libraries: ['zlib1g-dev'] }),
  odbc: { flags: ['--with-unixODBC'], libraries: ['unixodbc-dev'] },
  opcache: enable('opcache', { alwaysFrom: '8.5' }),
  openssl: library('openssl', ['libssl-dev']),
  pcntl: enable('pcntl'),
  pcre: ALWAYS,
  pdo: enable('pdo'),
  pdo_dblib: { ...library('pdo-dblib', ['freetds-dev'], ['pdo']), needsLibdir: true },
  pdo_firebird: library('pdo-firebird', ['firebird-dev'], ['pdo']),
  pdo_mysql: library('pdo-mysql', [], ['pdo', 'mysqlnd']),
  pdo_odbc: { flags: ['--with-pdo-odbc=unixODBC,/usr'], libraries: ['unixodbc-dev'], needs: ['pdo'] },
  pdo_pgsql: library('pdo-pgsql', ['libpq-dev'], ['pdo']),
  pdo_sqlite: library('pdo-sqlite', ['libsqlite3-dev'], ['pdo']),
  pgsql: library('pgsql', ['libpq-dev']),
  phar: enable('phar'),
  phpdbg: enable('phpdbg', { sapi: true }),
  posix: enable('posix'),
  pspell: { ...library('pspell', ['libpspell-dev']), absentFrom: '>=8.4' },
  random: { ...ALWAYS, absentFrom: '<8.2' },
  readline: library('readline', ['libreadline-dev']),
  reflection: ALWAYS,
  session: enable('session'),
  shmop: enable('shmop'),
  simplexml: enable('simplexml', { needs: ['libxml'] }),
  snmp: library('snmp', ['libsnmp-dev']),
  soap: enable('soap', { needs: ['libxml'] }),
  sockets: enable('sockets'),
  sodium: library('sodium', ['libsodium-dev']),
  spl: ALWAYS,
  sqlite3: library('sqlite3', ['libsqlite3-dev']),
  standard: ALWAYS,
  sysvmsg: enable('sysvmsg'),
  sysvsem: enable('sysvsem'),
  sysvshm: enable('sysvshm'),
  tidy: library('tidy', ['libtidy-dev']),
  tokenizer: enable('tokenizer'),
  xml: enable('xml', { needs: ['libxml'] }),
  xmlreader: enable('xmlreader', { needs: ['libxml'] }),
  xmlrpc: { ...library('xmlrpc', [], ['libxml']), absentFrom: '>=8.0' },
  xmlwriter: enable('xmlwriter', { needs: ['libxml'] }),
  xsl: library('xsl', ['libxslt1-dev'], ['dom']),
  zend_test: enable('zend-test'),
  zip: library('zip', ['libzip-dev']),
  zlib: library('zlib', ['zlib1g-dev']),
};

/** Accepts `pdo_mysql`, `PDO-MySQL` and Composer's `ext-pdo_mysql`. */
export function parseExtension(text: string): string | Invalid {
  const name = text
    .toLowerCase()
    .replace(/^ext[-/]/, '')
    .replaceAll('-', '_');
  if (Object.hasOwn(EXTENSIONS, name)) return name;
  const other = 'For any other, give a build its own "configure" flags and "packages".';
  return new Invalid(`unknown extension "${text}"`, `${suggest(name, Object.keys(EXTENSIONS))}\n${other}`);
}

/** The extensions and all that they need, sorted. */
export function withDependencies(names: Iterable<string>): string[] {
  const all = new Set(names);
  for (const name of all) for (const needed of EXTENSIONS[name]?.needs ?? []) all.add(needed);
  return [...all].sort();
}
