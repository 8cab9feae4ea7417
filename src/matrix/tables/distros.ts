import { Invalid } from '../../core/problem.js';
import { DEBIAN_RELEASE } from '../../core/settings.js';
import { suggest } from '../../core/text/suggest.js';
import { DISTROS } from '../../distribution/debian.js';

export const DEFAULT_DISTRO = DEBIAN_RELEASE;

/** Accepts `trixie`, `13` and `debian:trixie`, and gives the code name. */
export function parseDistro(text: string): string | Invalid {
  const wanted = text.toLowerCase().replace(/^debian[-: ]?/, '');
  const names = Object.keys(DISTROS);
  return (
    names.find((name) => name === wanted || DISTROS[name]?.number === wanted) ??
    new Invalid(`unknown Debian release "${text}"`, suggest(wanted, names))
  );
}
