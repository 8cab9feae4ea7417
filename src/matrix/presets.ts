import { closest } from '../core/suggest.js';
import { EXTENSIONS, parseExtension, withDependencies } from './extensions.js';
import { Invalid } from './problem.js';

/** The Debian packages that these extensions, and those that they depend on, link with. */
export function librariesOf(names: Iterable<string>): string[] {
  return withDependencies(names).flatMap((name) => EXTENSIONS[name]?.libraries ?? []);
}

const BUNDLED = Object.entries(EXTENSIONS)
  .filter(([name, { flags, sapi, absentFrom }]) => flags.length > 0 && !sapi && !absentFrom && !librariesOf([name])[0])
  .map(([name]) => name);

/** A preset has only what every PHP version has. */
export const PRESETS: Readonly<Record<string, readonly string[]>> = {
  minimal: [],
  bundled: BUNDLED,
  common: [
    ...BUNDLED,
    ...['bz2', 'curl', 'ffi', 'gd', 'gmp', 'intl', 'mbstring', 'openssl', 'readline', 'sodium', 'tidy', 'zip', 'zlib'],
    ...['dom', 'simplexml', 'soap', 'xml', 'xmlreader', 'xmlwriter', 'xsl'],
    ...['mysqli', 'pdo_mysql', 'pdo_pgsql', 'pdo_sqlite', 'pgsql', 'sqlite3'],
    ...['fpm', 'phpdbg'],
  ],
};

/** An extension, or all those of a preset. */
export function parseExtensions(text: string): readonly string[] | Invalid {
  const preset = Object.entries(PRESETS).find(([name]) => name === text.toLowerCase());
  const one = preset?.[1] ?? parseExtension(text);
  const guess = one instanceof Invalid && closest(text, [...Object.keys(EXTENSIONS), ...Object.keys(PRESETS)]);
  if (guess && Object.hasOwn(PRESETS, guess)) return new Invalid(one.message, `Did you mean "${guess}"?`);
  return typeof one === 'string' ? [one] : one;
}
