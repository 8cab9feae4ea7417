// From what a build says that it lacks to Debian's packages that may have it.

/** Where the package is not `libNAME-dev`, by the name of the library, its header or its pkg-config module. */
const PACKAGES: Readonly<Record<string, string>> = {
  amqp: 'librabbitmq-dev',
  bzlib: 'libbz2-dev',
  crypto: 'libssl-dev',
  curl: 'libcurl4-openssl-dev',
  glib: 'libglib2.0-dev',
  graphicsmagick: 'libgraphicsmagick1-dev',
  icu: 'libicu-dev',
  imagemagick: 'libmagickwand-dev',
  openssl: 'libssl-dev',
  pcre: 'libpcre2-dev',
  sasl: 'libsasl2-dev',
  ssh2: 'libssh2-1-dev',
  uuid: 'uuid-dev',
  uv: 'libuv1-dev',
  xml: 'libxml2-dev',
  xslt: 'libxslt1-dev',
  z: 'zlib1g-dev',
  zlib: 'zlib1g-dev',
  zmq: 'libzmq3-dev',
};

const LACK =
  /not found|not met|install|(cannot|could ?n.t|could not|unable to) (find|locate)|No such file|missing|provide a path|requires? lib/i;
/** The surest first. */
const NAMES = [
  /(?:No package|Package) '([\w.+-]+)'/g,
  /cannot find -l([\w+-]+)/g,
  /\blib(?!rar|tool)([a-z][\w+]*)/gi,
  /([\w+-]+)(?:\/[\w/.-]+)?\.h(?:pp)?\b/g,
  /([\w+]+)(?:-config\b| (?:library|distribution|headers?|development)\b)/gi,
];
const NO_LIBRARY = /^(the|your|of|for|find|php\w*|zend\w*|ext|main|pkg|config|usr|required)$/;

/** `said` is the error of configure or the compiler. With no name in it, the extension's own is the last guess. */
export function packagesWanted(said: string, extension: string): string[] {
  // pkg-config goes on with advice that names no library.
  const [text = ''] = said.split(/Consider adjusting|Alternatively/);
  if (!LACK.test(text) || /\bext\/\w+\/|\bPHP\b.*\d\.\d|submodule/.test(text)) return [];
  const names = NAMES.flatMap((pattern) => [...text.matchAll(pattern)].map(([, name = '']) => name));
  const plain = [...names, extension].map((name) =>
    name
      .toLowerCase()
      .replace(/^lib|-[\d.]+$|-(uc|i18n|io)$/g, '')
      .replaceAll('_', '-'),
  );
  return [
    ...new Set(
      plain
        .filter((name) => name && !NO_LIBRARY.test(name))
        .map((name) => (Object.hasOwn(PACKAGES, name) && PACKAGES[name]) || `lib${name}-dev`),
    ),
  ];
}
