import semver from 'semver';
import { PLATFORMS } from '../platform/platforms.js';
import { EXTENSIONS } from './tables/extensions.js';

/** What a PHP tree can build and run, as its own files say. */
export interface Capabilities {
  /** By the name of their folder. FPM and phpdbg are among them. */
  readonly extensions: ReadonlyMap<string, BundledExtension>;
  /** Those of its configure script, as `optionOf` spells them. */
  readonly options: ReadonlySet<string>;
  /** The switches of its run-tests.php. */
  readonly runnerSwitches: ReadonlySet<string>;
  /** The architectures that opcache has a JIT for. */
  readonly jit: readonly string[];
  /** Whether the engine lets extensions observe calls. */
  readonly observers: boolean;
  /** Whether its copy of PCRE can compile for RISC-V. */
  readonly pcreKnowsRiscv: boolean;
}

export interface BundledExtension {
  /** The option that is named after it. One that is always built has none. */
  readonly option?: string;
  readonly needs: readonly string[];
  /** The libraries that it may look for: pkg-config's modules, and the names of PHP's `PHP_SETUP_` macros. */
  readonly libraries: readonly string[];
}

/** An argument of configure without its value, in one spelling, and turned on. */
export function optionOf(flag: string): string {
  return flag
    .replace(/=.*/s, '')
    .replaceAll('_', '-')
    .replace(/^--disable-/, '--enable-')
    .replace(/^--without-/, '--with-');
}

/** The releases that have no JIT for this architecture. */
export function withoutJit(arch: string): string {
  return { amd64: '<8.0', i386: '<8.0', arm64: '<8.1' }[arch] ?? '*';
}

/** What a release is known to have, for where there is no tree to ask. */
export function capabilitiesOfRelease(version: string): Capabilities {
  const isIn = (range?: string): boolean => range !== undefined && semver.satisfies(version, range);
  const present = Object.entries(EXTENSIONS)
    .filter(([, { absentFrom }]) => !isIn(absentFrom))
    .map(([name, one]) => ({ name, ...one, flags: isIn(one.alwaysFrom && `>=${one.alwaysFrom}`) ? [] : one.flags }));
  return {
    extensions: new Map(
      present.map(({ name, flags: [flag], needs = [], pkgConfig }) => [
        name,
        { option: flag && optionOf(flag), needs, libraries: pkgConfig ? [pkgConfig] : [] },
      ]),
    ),
    options: new Set([
      ...present.flatMap(({ flags }) => flags.map(optionOf)),
      isIn('<8.0') ? '--enable-maintainer-zts' : '--enable-zts',
      ...(isIn('>=8.2') ? ['address', 'undefined', 'memory'].map((kind) => `--enable-${kind}-sanitizer`) : []),
    ]),
    runnerSwitches: new Set([...(isIn('>=8.0') ? ['--file-cache-prime'] : []), ...(isIn('>=8.1') ? ['--repeat'] : [])]),
    jit: PLATFORMS.map(({ arch }) => arch).filter((arch) => !isIn(withoutJit(arch))),
    observers: isIn('>=8.0'),
    pcreKnowsRiscv: isIn('>=8.3'),
  };
}
