// Chooses among Debian's packages of PHP, by what its index says of them.

import { compareText } from '../../core/order.js';
import { DEBIAN } from '../../distribution/debian.js';

export interface AptPackage {
  readonly name: string;
  readonly version: string;
  readonly isForAll: boolean;
  /** Each with its alternatives. */
  readonly depends: readonly (readonly string[])[];
  readonly provides: readonly string[];
  /** In the mirror. */
  readonly file: string;
  readonly checksum: string;
}

export interface AptChoice {
  /** PHP's own packages, and those written in PHP. */
  readonly unpack: readonly AptPackage[];
  /** The libraries that those link with. */
  readonly libraries: readonly string[];
}

/** It only manages the settings of the others, and brings in a PHP of the system's own architecture. */
const MANAGER = 'php-common';

export function parseIndex(text: string): AptPackage[] {
  return text.split(/\n\n+/).flatMap((entry) => {
    const lines = entry.split('\n');
    const field = (name: string): string =>
      lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2) ?? '';
    const names = (list: string): string[][] =>
      list
        .split(',')
        .flatMap((item) => (item.trim() ? [item.split('|').map((one) => one.trim().split(/[ :(]/, 1)[0] ?? '')] : []));
    const [name, file, checksum] = [field('Package'), field('Filename'), field('SHA256')];
    if (!name || !file || !checksum) return [];
    return {
      ...{ name, file, checksum, version: field('Version'), isForAll: field('Architecture') === 'all' },
      depends: names(`${field('Pre-Depends')},${field('Depends')}`),
      provides: names(field('Provides')).flat(),
    };
  });
}

/** The package of this name, or else the first that provides it. */
export function findPackage(index: readonly AptPackage[], name: string): AptPackage | undefined {
  return index.findLast((one) => one.name === name) ?? index.find(({ provides }) => provides.includes(name));
}

/** The package that has an extension. One that is built into the binary has none. */
export function packageOfExtension(index: readonly AptPackage[], minor: string, name: string): AptPackage | undefined {
  const names = [DEBIAN.phpPackage(minor, name), DEBIAN.phpPackage('', name)];
  return names.map((one) => findPackage(index, one)).find(Boolean);
}

/** The packages with all of PHP's that they depend on. */
export function withNeededPackages(index: readonly AptPackage[], wanted: readonly AptPackage[]): AptChoice {
  const unpack = new Set(wanted);
  const libraries = new Set<string>();
  for (const { depends, isForAll } of unpack) {
    for (const alternatives of depends) {
      // php-tokenizer is both a library and what PHP's own package provides.
      const virtual = alternatives.filter((one) => !index.some(({ name }) => name === one));
      const isMet = [...unpack].some(
        ({ name, provides }) => alternatives.includes(name) || provides.some((one) => virtual.includes(one)),
      );
      const found = isMet ? undefined : alternatives.map((name) => findPackage(index, name)).find(Boolean);
      const [first = ''] = alternatives;
      if (found && found.name !== MANAGER) unpack.add(found);
      // What else they name serves Debian's own scripts, or a library's HTML pages. The compiler's needs come with it.
      else if (!isMet && !isForAll && /^(lib|zlib)/.test(first) && !/-dev$|^libtool$|-perl$/.test(first))
        libraries.add(first);
    }
  }
  return { unpack: [...unpack].sort((a, b) => compareText(a.name, b.name)), libraries: [...libraries].sort() };
}
