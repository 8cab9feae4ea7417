import { Invalid } from '../../core/problem.js';
import { isSlip } from '../../core/text/suggest.js';
import { NOT_IN_DEBIAN } from '../../distribution/debian.js';
import { EXTENSIONS, normalExtension, parseExtension, withDependencies } from './extensions.js';

/** The Debian packages that these extensions, and those that they depend on, link with. */
export function librariesOf(names: Iterable<string>): string[] {
  return withDependencies(names).flatMap((name) => EXTENSIONS[name]?.libraries ?? []);
}

const BUNDLED = Object.entries(EXTENSIONS)
  .filter(([name, { flags, sapi, absentFrom }]) => flags.length > 0 && !sapi && !absentFrom && !librariesOf([name])[0])
  .map(([name]) => name);

/** A preset has only what every release has. `fitToTree` adds what is newer than the table. */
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

/** The presets among these values. */
export function presetsIn(texts: readonly string[] = []): string[] {
  return texts.map((text) => text.toLowerCase()).filter((name) => Object.hasOwn(PRESETS, name));
}

/** An extension, or all those of a preset. A name that is new to us is left for the tree to know, unless it is a slip. */
export function parseExtensions(text: string): readonly string[] | Invalid {
  const [preset] = presetsIn([text]);
  if (preset) return PRESETS[preset] ?? [];
  const one = parseExtension(text);
  if (typeof one === 'string') return [one];
  const name = normalExtension(text);
  if (!/^[a-z]\w*$/.test(name) || NOT_IN_DEBIAN.includes(name) || name in {}) return one;
  const meant = [...Object.keys(EXTENSIONS), ...Object.keys(PRESETS)].find((known) => isSlip(name, known));
  if (!meant || /^ext\//i.test(text)) return [name];
  return new Invalid(one.message, `Did you mean "${meant}"? If your PHP does bundle it, write "ext/${name}".`);
}
