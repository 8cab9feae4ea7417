import { Invalid } from '../../core/problem.js';
import { DEBIAN_RELEASE } from '../../core/settings.js';
import { suggest } from '../../core/text/suggest.js';

export const DEFAULT_DISTRO = DEBIAN_RELEASE;

/** The Debian releases that PHP can be built on, oldest first, and the architectures of ours that each lacks. */
export const DISTROS: Readonly<Record<string, { readonly number: string; readonly lacks: readonly string[] }>> = {
  bullseye: { number: '11', lacks: ['riscv64'] },
  bookworm: { number: '12', lacks: ['riscv64'] },
  trixie: { number: '13', lacks: [] },
  forky: { number: '14', lacks: [] },
};

/** Accepts `trixie`, `13` and `debian:trixie`, and gives the code name. */
export function parseDistro(text: string): string | Invalid {
  const wanted = text.toLowerCase().replace(/^debian[-: ]?/, '');
  const names = Object.keys(DISTROS);
  return (
    names.find((name) => name === wanted || DISTROS[name]?.number === wanted) ??
    new Invalid(`unknown Debian release "${text}"`, suggest(wanted, names))
  );
}
