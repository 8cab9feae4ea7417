import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';

/**
 * What is known of a bundled extension or a SAPI before any tree is asked, and what no tree can say: Debian's packages.
 * A tree may have others, and overrules what stands here of flags and versions.
 */
export interface Extension {
  /** On top of `--disable-all`. Each is given only to a configure that has it. */
  readonly flags: readonly string[];
  readonly needs?: readonly string[];
  /** Debian packages, installed for the target architecture. */
  readonly libraries?: readonly string[];
  /** The flag with which it does without those, where they cannot be had. */
  readonly withoutLibraries?: string;
  /** From this release on it is always built, and its flags no longer exist. */
  readonly alwaysFrom?: string;
  /** The releases that do not have it, or not for Debian's libraries. */
  readonly absentFrom?: string;
  /** The pkg-config module that a tree must look for, where older ones want a library that Debian has dropped. */
  readonly pkgConfig?: string;
  /** The server that its tests connect to. `null` is one that is not built in. */
  readonly service?: string | null;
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
  enchant: { ...library('enchant', ['libenchant-2-dev']), pkgConfig: 'enchant-2', absentFrom: '<8.0' },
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
    service: null,
  },
  intl: enable('intl', { libraries: ['libicu-dev'] }),
  json: enable('json', { alwaysFrom: '8.0' }),
  ldap: { ...library('ldap', ['libldap2-dev']), needsLibdir: true, service: null },
  lexbor: { ...ALWAYS, absentFrom: '<8.5' },
  libxml: library('libxml', ['libxml2-dev']),
  mbstring: enable('mbstring', { libraries: ['libonig-dev'], withoutLibraries: '--disable-mbregex' }),
  mysqli: { ...library('mysqli', [], ['mysqlnd']), service: 'mysql' },
  mysqlnd: enable('mysqlnd', { libraries: ['zlib1g-dev'], withoutLibraries: '--disable-mysqlnd-compression-support' }),
  odbc: { flags: ['--with-unixODBC'], libraries: ['unixodbc-dev'], service: null },
  opcache: enable('opcache', { alwaysFrom: '8.5' }),
  openssl: library('openssl', ['libssl-dev']),
  pcntl: enable('pcntl'),
  pcre: ALWAYS,
  pdo: enable('pdo'),
  pdo_dblib: { ...library('pdo-dblib', ['freetds-dev'], ['pdo']), needsLibdir: true, service: null },
  pdo_firebird: { ...library('pdo-firebird', ['firebird-dev'], ['pdo']), service: null },
  pdo_mysql: { ...library('pdo-mysql', [], ['pdo', 'mysqlnd']), service: 'mysql' },
  pdo_odbc: { flags: ['--with-pdo-odbc=unixODBC,/usr'], libraries: ['unixodbc-dev'], needs: ['pdo'], service: null },
  pdo_pgsql: { ...library('pdo-pgsql', ['libpq-dev'], ['pdo']), service: 'postgres' },
  pdo_sqlite: library('pdo-sqlite', ['libsqlite3-dev'], ['pdo']),
  pgsql: { ...library('pgsql', ['libpq-dev']), service: 'postgres' },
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
  snmp: { ...library('snmp', ['libsnmp-dev']), service: null },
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
  uri: { ...ALWAYS, absentFrom: '<8.5' },
  xml: enable('xml', { needs: ['libxml'] }),
  xmlreader: enable('xmlreader', { needs: ['libxml'] }),
  xmlrpc: { ...library('xmlrpc', [], ['libxml']), absentFrom: '>=8.0' },
  xmlwriter: enable('xmlwriter', { needs: ['libxml'] }),
  xsl: library('xsl', ['libxslt1-dev'], ['dom']),
  zend_test: enable('zend-test'),
  zip: library('zip', ['libzip-dev']),
  zlib: library('zlib', ['zlib1g-dev']),
};

/** `pdo_mysql`, from that, `PDO-MySQL`, `ext/pdo_mysql` or Composer's `ext-pdo_mysql`. */
export function normalExtension(text: string): string {
  return text
    .toLowerCase()
    .replace(/^ext[-/]/, '')
    .replaceAll('-', '_');
}

/** One of the table, in any spelling. */
export function parseExtension(text: string): string | Invalid {
  const name = normalExtension(text);
  if (Object.hasOwn(EXTENSIONS, name)) return name;
  const other = 'For any other, give a build its own "configure" flags and "packages".';
  return new Invalid(`unknown extension "${text}"`, `${suggest(name, Object.keys(EXTENSIONS))}\n${other}`);
}

/** The extensions and all that they need, sorted. */
export function withDependencies(
  names: Iterable<string>,
  needsOf = (name: string): readonly string[] => EXTENSIONS[name]?.needs ?? [],
): string[] {
  const all = new Set(names);
  for (const name of all) for (const needed of needsOf(name)) all.add(needed);
  return [...all].sort();
}
