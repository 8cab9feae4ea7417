// Where a project's PHP comes from when nothing names one.

import { DEBIAN_SUITES, DISTROS, NOT_PACKAGED } from '../distribution/debian.js';
import type { Platform } from '../platform/platforms.js';
import { mayRunNatively } from '../platform/platforms.js';
import type { Subject } from '../project/subject.js';
import type { InstalledSpec } from './source-spec.js';
import type { Build } from './tables/builds.js';
import { DEFAULT_DISTRO } from './tables/distros.js';
import { canBe } from './tables/limits.js';

export interface OriginChoice {
  readonly version: string;
  readonly platform: Platform;
  readonly build: Build;
  readonly distro: string;
  /** Those of all the target's cells. */
  readonly extensions: readonly string[];
  readonly subject: Subject | undefined;
  /** The engine's own platform. */
  readonly own: Platform;
  /** The repository of the official images, if its registry has this version. */
  readonly images: string | undefined;
}

/** An official image, else Debian's packages, else nothing: then it is built from source. */
export function quickestOrigin(choice: OriginChoice): InstalledSpec | undefined {
  const { version, platform, build, distro, extensions, subject, own, images } = choice;
  if (distro !== DEFAULT_DISTRO) return undefined;
  const suite = DEBIAN_SUITES[version];
  const apt: InstalledSpec | undefined =
    suite &&
    !DISTROS[suite]?.lacks.includes(platform.arch) &&
    canBe('apt', build) &&
    !extensions.some((name) => NOT_PACKAGED.includes(name))
      ? { kind: 'installed', origin: 'apt', reference: version }
      : undefined;
  // The official images refuse Debian's PHP packages, such as its PHPUnit, and their command-line variants have no FPM.
  const needsSystemPhp = subject?.suites.some(({ packages }) => packages.some((name) => /^(php|composer)/.test(name)));
  const image: InstalledSpec | undefined =
    images && canBe('image', build) && !needsSystemPhp && !extensions.includes('fpm')
      ? { kind: 'installed', origin: 'image', reference: officialImage(images, version, build.kinds.includes('zts')) }
      : undefined;
  // In an image the compiler itself would be emulated. Beside Debian's packages it is not.
  const compiles =
    subject !== undefined && (subject.extension !== undefined || subject.needs.length > 0 || !!subject.outside?.[0]);
  return compiles && !mayRunNatively(platform, own) ? (apt ?? image) : (image ?? apt);
}

export function officialImage(repository: string, version: string, zts = false): string {
  return `${repository}:${version}-${zts ? 'zts' : 'cli'}`;
}
