import semver from 'semver';
import { mayRunNatively, type Platform } from '../platform/platforms.js';
import type { Build, BuildKind } from './builds.js';
import { DISTROS } from './distros.js';
import { EXTENSIONS } from './extensions.js';
import type { Mode } from './modes.js';
import { librariesOf } from './presets.js';
import { projectLimits } from './subject/requirements.js';
import { commandSuites, type Subject } from './subject/subject.js';

/** Why a cell cannot exist. Without a condition it never can. */
export interface Limit {
  readonly reason: string;
  /** Only for a PHP in this range. */
  readonly versions?: string;
  /** Only if the engine turns out to emulate the platform. */
  readonly emulated?: boolean;
}

export interface Candidate {
  readonly platform: Platform;
  readonly build: Build;
  readonly mode: Mode;
  readonly distro: string;
  readonly extensions: readonly string[];
  /** The versions that its source may turn out to be, as a range. */
  readonly versions: string;
}

/** The limits that a cell has, or may have. Those that are certain come first, without their condition. */
export function limitsOf(cell: Candidate, own: Platform, subject?: Subject): Limit[] {
  const commands = commandSuites(subject).map(({ name }) => name);
  const limits = [
    ...projectLimits(subject?.requirements ?? [], commands, cell),
    ...platformLimits(cell),
    ...buildLimits(cell, own),
    ...modeLimits(cell),
    ...extensionLimits(cell),
  ]
    .filter((limit) => limit !== false)
    .filter(({ versions }) => !versions || semver.intersects(cell.versions, versions))
    .filter(({ emulated }) => !emulated || cell.platform !== own)
    .map((limit): Limit => {
      const { reason, versions, emulated } = limit;
      const holds = versions
        ? semver.subset(cell.versions, versions)
        : !emulated || !mayRunNatively(cell.platform, own);
      return holds ? { reason } : limit;
    });
  return [...limits.filter(isCertain), ...limits.filter((limit) => !isCertain(limit))];
}

export function isCertain({ versions, emulated }: Limit): boolean {
  return !versions && !emulated;
}

/** The versions that have no JIT for this architecture. */
export function withoutJit(arch: string): string {
  return { amd64: '<8.0', i386: '<8.0', arm64: '<8.1' }[arch] ?? '*';
}

type Found = (Limit | false)[];

function platformLimits({ platform: { arch }, build, distro }: Candidate): Found {
  if (build.image || !DISTROS[distro]?.lacks.includes(arch)) return [];
  const first = Object.keys(DISTROS).find((name) => !DISTROS[name]?.lacks.includes(arch));
  return [{ reason: `Debian ${distro} has no ${arch}; set distro to ${first}` }];
}

function buildLimits({ platform, build }: Candidate, own: Platform): Found {
  const has = (kind: BuildKind): boolean => build.kinds.includes(kind);
  const sanitized = has('asan') || has('ubsan');
  return [
    has('musl') && sanitized && { reason: 'Debian has no sanitizer libraries for musl' },
    has('musl') && has('clang') && { reason: "Debian's musl works only with GCC" },
    has('asan') && { reason: 'AddressSanitizer does not work under emulation', emulated: true },
    has('clang') &&
      sanitized &&
      platform !== own && { reason: "clang's sanitizers are installed only for the engine's own architecture" },
  ];
}

function modeLimits({ platform: { arch }, build, mode: { proves } }: Candidate): Found {
  const versions = withoutJit(arch);
  const jit =
    versions === '*'
      ? { reason: `PHP has no JIT for ${arch}` }
      : { reason: `PHP has no JIT for ${arch} before ${versions.slice(1)}`, versions };
  const valgrind = [
    { reason: 'valgrind does not work under emulation', emulated: true },
    build.kinds.includes('asan') && { reason: 'valgrind cannot run an AddressSanitizer build' },
    build.kinds.includes('musl') && { reason: "valgrind does not watch musl's allocator" },
  ];
  return [
    proves.includes('jit') && jit,
    proves.includes('fileCache') && { reason: 'run-tests.php has no file cache mode before 8.0', versions: '<8.0' },
    proves.includes('repeat') && { reason: 'PHP cannot repeat a request before 8.1', versions: '<8.1' },
    ...(proves.includes('valgrind') ? valgrind : []),
  ];
}

function extensionLimits({ build, extensions }: Candidate): Found {
  const linked = build.kinds.includes('musl') && !build.image && extensions.find((name) => librariesOf([name])[0]);
  return [
    !!linked && { reason: `Debian has no musl build of the libraries of ${linked}; "bundled" needs none` },
    ...extensions.map((name) => {
      const versions = EXTENSIONS[name]?.absentFrom;
      return !!versions && { reason: `${name} cannot be built in PHP ${versions}`, versions };
    }),
  ];
}
