import semver from 'semver';
import { sample } from '../../core/text/quantity.js';
import { DISTROS } from '../../distribution/debian.js';
import { mayRunNatively, type Platform } from '../../platform/platforms.js';
import { asRange, complement } from '../../project/constraint.js';
import type { Requirement } from '../../project/requirements.js';
import type { Subject } from '../../project/subject.js';
import { commandSuites } from '../../project/subject.js';
import { withoutJit } from '../capabilities.js';
import { sourceInstead } from '../source-spec.js';
import type { Build, BuildKind } from './builds.js';
import { EXTENSIONS, withDependencies } from './extensions.js';
import type { Mode } from './modes.js';
import type { OriginName } from './origins.js';
import { ORIGINS } from './origins.js';

/** Why a cell cannot exist. Without a condition it never can. */
export interface Limit {
  readonly reason: string;
  /** Only for a PHP in this range. */
  readonly versions?: string;
  /** What its tree is asked for, once that is fetched. `versions` then says only what to expect. */
  readonly lacks?: string;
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
  /** Unless it is built from source. */
  readonly origin?: OriginName;
}

/** The limits that a cell has, or may have. Those that are certain come first, without their condition. */
export function limitsOf(cell: Candidate, own: Platform, subject?: Subject): Limit[] {
  const commands = commandSuites(subject).map(({ name }) => name);
  const limits = [
    ...projectLimits(subject?.requirements ?? [], commands, cell),
    ...originLimits(cell),
    ...platformLimits(cell),
    ...buildLimits(cell, own),
    ...modeLimits(cell),
    ...extensionLimits(cell),
  ]
    .filter((limit) => limit !== false)
    .filter(({ versions }) => !versions || semver.intersects(cell.versions, versions))
    .filter(({ emulated }) => !emulated || cell.platform !== own)
    .map((limit): Limit => {
      const { reason, versions, emulated, lacks } = limit;
      const holds = versions
        ? semver.subset(cell.versions, versions) && !(lacks && cell.versions === '*')
        : !emulated || !mayRunNatively(cell.platform, own);
      return holds ? { reason } : limit;
    });
  return [...limits.filter(isCertain), ...limits.filter((limit) => !isCertain(limit))];
}

export function isCertain({ versions, emulated }: Limit): boolean {
  return !versions && !emulated;
}

/** Debian has no libraries for musl, and MemorySanitizer takes all that they write for unwritten. */
export function takesNoLibraries({ kinds, image }: Build): boolean {
  return (kinds.includes('musl') || kinds.includes('msan')) && !image;
}

type Found = (Limit | false)[];

/** Whether a PHP that is ready made can be this build. */
export function canBe(origin: OriginName, { kinds, configure, cflags, commands, image, distro }: Build): boolean {
  const isPlain = configure.every((flag) => flag === '--enable-zts' && kinds.includes('zts')) && cflags.length === 0;
  return isPlain && !commands && !image && !distro && kinds.every((kind) => ORIGINS[origin].builds.includes(kind));
}

function originLimits({ origin, build, versions }: Candidate): Found {
  if (!origin || canBe(origin, build)) return [];
  return [{ reason: `the build ${build.name} needs a PHP from source: use ${sourceInstead(versions)}` }];
}

function platformLimits({ platform: { arch }, build, distro, origin, versions }: Candidate): Found {
  if (build.image || (origin && !ORIGINS[origin].distro) || !DISTROS[distro]?.lacks.includes(arch)) return [];
  if (origin)
    return [{ reason: `Debian ${distro} has no ${arch}: use ${sourceInstead(versions)}, with another distro` }];
  const first = Object.keys(DISTROS).find((name) => !DISTROS[name]?.lacks.includes(arch));
  return [{ reason: `Debian ${distro} has no ${arch}; set distro to ${first}` }];
}

function buildLimits({ platform, build }: Candidate, own: Platform): Found {
  const has = (kind: BuildKind): boolean => build.kinds.includes(kind);
  const sanitized = has('asan') || has('ubsan') || has('msan');
  return [
    has('musl') && sanitized && { reason: 'Debian has no sanitizer libraries for musl' },
    has('musl') && has('clang') && { reason: "Debian's musl works only with GCC" },
    has('asan') && { reason: 'AddressSanitizer does not work under emulation', emulated: true },
    (has('clang') || has('msan')) &&
      sanitized &&
      platform !== own && { reason: "clang's sanitizers are installed only for the engine's own architecture" },
  ];
}

function modeLimits({ platform: { arch }, build, mode: { proves } }: Candidate): Found {
  const versions = withoutJit(arch);
  const since = versions === '*' ? '' : ` before ${versions.slice(1)}`;
  const jit = { reason: `PHP has no JIT for ${arch}${since}`, versions, lacks: `a JIT for ${arch}` };
  const valgrind = [
    { reason: 'valgrind does not work under emulation', emulated: true },
    build.kinds.includes('asan') && { reason: 'valgrind cannot run an AddressSanitizer build' },
    build.kinds.includes('msan') && { reason: 'valgrind cannot run a MemorySanitizer build' },
    build.kinds.includes('musl') && { reason: "valgrind does not watch musl's allocator" },
  ];
  return [
    proves.includes('jit') && jit,
    proves.includes('jit') && build.kinds.includes('msan') && { reason: "MemorySanitizer cannot watch the JIT's code" },
    proves.includes('observer') && { reason: 'PHP has no observers before 8.0', versions: '<8.0', lacks: 'observers' },
    proves.includes('fileCache') && {
      reason: 'run-tests.php has no file cache mode before 8.0',
      versions: '<8.0',
      lacks: 'the file cache mode',
    },
    proves.includes('repeat') && {
      reason: 'PHP cannot repeat a request before 8.1',
      versions: '<8.1',
      lacks: 'the repeat mode',
    },
    ...(proves.includes('valgrind') ? valgrind : []),
  ];
}

function extensionLimits({ build, extensions, origin }: Candidate): Found {
  const isLinked = (name: string): boolean => !!EXTENSIONS[name]?.libraries?.[0] && !EXTENSIONS[name]?.withoutLibraries;
  const linked = takesNoLibraries(build) && extensions.find((name) => withDependencies([name]).some(isLinked));
  const kind = build.kinds.includes('msan') ? 'msan' : 'musl';
  return [
    !!linked && { reason: `Debian has no ${kind} build of the libraries of ${linked}; "bundled" needs none` },
    ...extensions.map((name) => {
      const versions = EXTENSIONS[name]?.absentFrom;
      // Packages have some extensions that their PHP no longer bundles.
      return !!versions && !origin && { reason: `${name} cannot be built in PHP ${versions}`, versions, lacks: name };
    }),
  ];
}

/** Why a project rules a cell out. `commands` names its command suites. */
function projectLimits(
  requirements: readonly Requirement[],
  commands: readonly string[],
  { platform, build, mode }: Candidate,
): (Limit | false)[] {
  const has = (name: string): boolean => build.configure.includes(`--enable-${name}`);
  const met = { '64-bit': platform.intSize === 8, zts: has('zts'), nts: !has('zts'), debug: has('debug') };
  const needsRunner = mode.proves.some((name) => name === 'fileCache' || name === 'repeat' || name === 'valgrind');
  return [
    ...requirements.map((one) => {
      if (one.kind === 'extension') return false;
      if (one.kind !== 'version') return !met[one.kind] && { reason: one.said };
      const others = complement(one.versions);
      return others.length > 0 && { reason: one.said, versions: asRange(others) };
    }),
    needsRunner &&
      commands.length > 0 && { reason: `the mode ${mode.name} needs .phpt tests, and cannot run ${sample(commands)}` },
  ];
}
