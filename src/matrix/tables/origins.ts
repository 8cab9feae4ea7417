import { Invalid } from '../../core/problem.js';
import { partsOfImage } from '../../core/text/image-name.js';
import { DEBIAN_SUITES } from '../../distribution/debian.js';
import type { BuildKind } from './builds.js';

/** A place that has PHP ready made. It is written `name:reference`, and provided by the file of its name in php/origins/. */
export interface Origin {
  /** The reference in its one spelling. */
  readonly parse: (reference: string) => string | Invalid;
  readonly label: (reference: string) => string;
  /** The range that its version is known to lie in. */
  readonly versions: (reference: string) => string;
  /** The Debian release that it is on, if that is known. */
  readonly distro?: (reference: string) => string | undefined;
  /** The built-in builds that it may turn out to be. Any other needs a build from source. */
  readonly builds: readonly BuildKind[];
}

const ROWS = {
  apt: {
    parse: (version) =>
      Object.hasOwn(DEBIAN_SUITES, version)
        ? version
        : new Invalid(
            `Debian has no PHP "${version}"`,
            `Known: ${Object.keys(DEBIAN_SUITES)
              .map((one) => `apt:${one}`)
              .join(', ')}`,
          ),
    label: (version) => version,
    versions: (version) => version,
    distro: (version) => DEBIAN_SUITES[version],
    builds: ['release'],
  },
  image: {
    parse: (name) =>
      /^[a-zA-Z0-9[][\w.:/@[\]-]*$/.test(name) && !name.includes('://')
        ? name
        : new Invalid(`"${name}" is not the name of an image`, 'Write it as for "docker pull": image:php:8.4-cli'),
    label: (name) => versionInTag(name) ?? partsOfImage(name).repository.replace(/.*\//, ''),
    // Only PHP's own tags are sure to name PHP's version.
    versions: (name) => (/(^|\/)php$/.test(partsOfImage(name).repository) && versionInTag(name)) || '*',
    builds: ['release', 'zts'],
  },
} satisfies Record<string, Origin>;

export type OriginName = keyof typeof ROWS;
export const ORIGINS: Readonly<Record<OriginName, Origin>> = ROWS;

function versionInTag(name: string): string | undefined {
  return /(?:^|php-?)((?:7\.4|[89]\.\d+)(?:\.\d+)?)(?![\d.])/.exec(partsOfImage(name).tag ?? '')?.[1];
}
