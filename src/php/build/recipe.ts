import { DISTROS } from '../../distribution/debian.js';
import { capabilitiesOfRelease, optionOf } from '../../matrix/capabilities.js';
import type { Target } from '../../matrix/cells.js';
import { flagsOf, packagesOf } from '../../matrix/fit-to-tree.js';
import type { Build, BuildCommands } from '../../matrix/tables/builds.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import { takesNoLibraries } from '../../matrix/tables/limits.js';

/** All that decides a binary, apart from the source files and the base image. */
export interface Recipe {
  readonly configure: readonly string[];
  readonly packages: readonly string[];
  readonly commands?: BuildCommands;
  /** For those commands. */
  readonly extensions?: readonly string[];
}

/** What an older configure calls a flag. */
const OLDER_NAMES: Readonly<Record<string, string>> = { '--enable-zts': '--enable-maintainer-zts' };

/** configure's own options know what each version must leave unchecked. The compiler flags serve where it has none. */
const SANITIZERS = {
  asan: {
    option: '--enable-address-sanitizer',
    cflags: ['-fsanitize=address', '-DZEND_TRACK_ARENA_ALLOC', '-fno-omit-frame-pointer'],
  },
  ubsan: {
    option: '--enable-undefined-sanitizer',
    cflags: ['-fsanitize=undefined', '-fno-sanitize-recover=undefined', '-fno-sanitize=object-size'],
  },
  msan: {
    option: '--enable-memory-sanitizer',
    cflags: ['-fsanitize=memory', '-fsanitize-memory-track-origins', '-fno-omit-frame-pointer'],
  },
} as const;

/** `tree` is what the source says of itself. */
export function recipeFor(target: Target, version: string, tree = capabilitiesOfRelease(version)): Recipe {
  const { platform, build, extensions, valgrind } = target;
  const has = (flag: string): boolean => tree.options.has(optionOf(flag));
  const isBare = takesNoLibraries(build);
  const sanitizers = sanitizersOf(target);
  const byOption = sanitizers.filter(({ option }) => has(option) && !build.commands?.configure);
  const cflags = [
    ...(build.coverage && build.commands?.configure ? ['-O0', '--coverage'] : []),
    ...instrumentFlags(target, build.coverage),
    ...sanitizers.flatMap((one) => (byOption.includes(one) ? [] : one.cflags)),
  ];
  const { multiarch, packages } = compilerOf(target);
  return {
    configure: [
      ...compilerArguments(target, cflags),
      '--disable-all',
      ...(extensions.includes('phpdbg') ? [] : ['--disable-phpdbg']),
      // The bundled PCRE is too old to know this processor, and configure does not notice.
      ...(platform.arch === 'riscv64' && !tree.pcreKnowsRiscv ? ['--without-pcre-jit'] : []),
      ...(build.coverage ? ['--enable-gcov'] : []),
      ...byOption.map(({ option }) => option),
      ...(extensions.some((name) => EXTENSIONS[name]?.needsLibdir) ? [`--with-libdir=lib/${multiarch}`] : []),
      ...extensions.flatMap((name) => flagsOf(name, tree)),
      ...extensions.flatMap((name) => (isBare && EXTENSIONS[name]?.withoutLibraries) || []),
      ...(build.kinds.includes('msan') ? ['--disable-opcache-jit'].filter(has) : []),
      ...build.configure.map((flag) => (!has(flag) && OLDER_NAMES[flag]) || flag),
    ],
    packages: [
      ...packages,
      ...extensions.flatMap((name) => (isBare ? [] : packagesOf(name, tree, packagesOfBuild(target).length > 0))),
      ...(valgrind ? ['valgrind:native', 'libc6-dbg'] : []),
      ...packagesOfBuild(target),
    ],
    commands: build.commands,
    ...(build.commands && { extensions }),
  };
}

/** The target's packages that go in before PHP is compiled. The others are added to the built image. */
export function packagesOfBuild({ build, extensions, source, projectPackages = [] }: Target): string[] {
  const mayNeedThem =
    build.configure.some((flag) => !/^--enable-(debug|zts|werror)$/.test(flag)) ||
    build.cflags.length > 0 ||
    build.commands !== undefined ||
    extensions.some((name) => !Object.hasOwn(EXTENSIONS, name)) ||
    // A checkout is built again after every edit, and they would be installed again each time.
    source.kind === 'worktree';
  // The project's come last.
  return mayNeedThem ? build.packages.slice(0, build.packages.length - projectPackages.length) : [];
}

/** What an extension's configure needs in order to compile as this target's PHP was compiled. */
export function extensionArguments(target: Target, coverage: boolean): string[] {
  const cflags = [
    '-Wall',
    ...(coverage ? ['-O0', '--coverage'] : []),
    ...instrumentFlags(target, coverage),
    ...sanitizersOf(target).flatMap((one) => one.cflags),
  ];
  return [
    ...compilerArguments(target, cflags),
    `--with-libdir=lib/${compilerOf(target).multiarch}`,
    // libtool leaves --coverage out when it links a module.
    ...(coverage ? ['LDFLAGS=-lgcov'] : []),
  ];
}

function sanitizersOf({ build }: Target): (typeof SANITIZERS)[keyof typeof SANITIZERS][] {
  return (['asan', 'ubsan', 'msan'] as const)
    .filter((kind) => build.kinds.includes(kind))
    .map((kind) => SANITIZERS[kind]);
}

function instrumentFlags({ build }: Target, coverage: boolean): string[] {
  return [
    ...(coverage && build.configure.includes('--enable-zts') ? ['-fprofile-update=atomic'] : []),
    // The facts are read from the recorded switches, and valgrind cannot read clang's DWARF 5.
    ...(usesClang(build) ? ['-grecord-command-line', '-gdwarf-4'] : []),
    ...(build.kinds.includes('msan') ? ['-DZEND_TRACK_ARENA_ALLOC'] : []),
  ];
}

export function compilerArguments(target: Target, flags: readonly string[]): string[] {
  const { triplet, multiarch, cc, cxx } = compilerOf(target);
  // Giving CFLAGS turns off configure's default of -g -O2. With gcov or debug it removes the -O2 again.
  const cflags = ['-g', '-O2', ...target.platform.cflags, ...flags, ...target.build.cflags].join(' ');
  return [
    // The same triplet for both makes configure run its probes, under emulation if need be, rather than guess.
    `--build=${triplet}`,
    `--host=${triplet}`,
    `CC=${cc}`,
    `CXX=${cxx}`,
    `CFLAGS=${cflags}`,
    `CXXFLAGS=${cflags}`,
    `PKG_CONFIG_LIBDIR=/usr/lib/${multiarch}/pkgconfig:/usr/share/pkgconfig`,
    '--enable-option-checking=fatal',
  ];
}

interface Compiler {
  readonly triplet: string;
  readonly multiarch: string;
  readonly cc: string;
  readonly cxx: string;
  readonly packages: readonly string[];
}

function usesClang({ kinds }: Build): boolean {
  return kinds.includes('clang') || kinds.includes('msan');
}

function compilerOf(target: Target): Compiler {
  const { platform, build, distro } = target;
  const { triplet, multiarch } = platform;
  const { kinds, image } = build;
  const sanitized = sanitizersOf(target).length > 0;
  if (usesClang(build)) {
    // llvm has the symboliser that gives a sanitizer's report its file names and lines.
    const packages = ['clang:native', ...(sanitized ? ['libclang-rt-dev:native', 'llvm:native'] : [])];
    return { triplet, multiarch, cc: `clang --target=${triplet}`, cxx: `clang++ --target=${triplet}`, packages };
  }
  const gcc = { triplet, multiarch, cc: `${triplet}-gcc`, cxx: `${triplet}-g++` };
  if (!kinds.includes('musl')) {
    // A cross compiler's own copies of these libraries are not where the loader looks.
    const asan = kinds.includes('asan') && !image ? [DISTROS[distro]?.libasan ?? []].flat() : [];
    return { ...gcc, packages: [...asan, ...(kinds.includes('ubsan') ? ['libubsan1'] : [])] };
  }
  const musl = (name: string): string => name.replace('-gnu', '-musl');
  return {
    ...gcc,
    triplet: musl(triplet),
    multiarch: musl(multiarch),
    cc: `${musl(multiarch)}-gcc`,
    packages: ['musl-dev'],
  };
}
