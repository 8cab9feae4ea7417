import semver from 'semver';
import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';
import { findPlatform, PLATFORMS, type Platform } from '../../platform/platforms.js';
import { parseSourceSpec, SUPPORTED } from '../source-spec.js';
import { type BuildChoices, parseBuild } from '../tables/builds.js';
import { parseDistro } from '../tables/distros.js';
import { type ModeChoices, parseMode } from '../tables/modes.js';
import { parseExtensions } from '../tables/presets.js';

export const AXES = ['php', 'arch', 'build', 'mode'] as const;
export type Axis = (typeof AXES)[number];

export const MAX_TIMEOUT = 86_400;

export type ValueCheck = (text: string) => unknown;

/** The checks that a value must pass, whether it comes from the file or from a flag. Each may return `Invalid`. */
export function valueChecks(
  builds: Readonly<Record<string, BuildChoices>>,
  modes: Readonly<Record<string, ModeChoices>>,
): Record<Axis | 'ext' | 'distro' | 'phpPattern', ValueCheck> {
  const php: ValueCheck = (text) => parseSourceSpec(text, '.');
  return {
    php,
    arch: parseArch,
    build: (text) => parseBuild(text, builds),
    mode: (text) => parseMode(text, modes),
    ext: parseExtensions,
    distro: parseDistro,
    phpPattern: (text) => {
      if (text === SUPPORTED) return new Invalid(`"${SUPPORTED}" cannot be excluded`, 'Use a range, such as ">=8.3".');
      return isVersionRange(text) ? text : php(text);
    },
  };
}

export function parseArch(text: string): Platform | Invalid {
  const known = PLATFORMS.map(({ arch }) => arch);
  return findPlatform(text) ?? new Invalid(`unknown architecture "${text}"`, suggest(text, known));
}

export function isVersionRange(text: string): boolean {
  return text !== '' && semver.validRange(text) !== null;
}
