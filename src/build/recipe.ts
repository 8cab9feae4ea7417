import semver from 'semver';
import type { BuildCommands } from '../matrix/builds.js';
import type { Target } from '../matrix/cells.js';
import { EXTENSIONS } from '../matrix/extensions.js';

/** All that decides a binary, apart from the source files and the base image. */
export interface Recipe {
  readonly configure: readonly string[];
  readonly packages: readonly string[];
  readonly commands?: BuildCommands;
}

/** Flags that had another name before PHP 8. */
const BEFORE_8: Readonly<Record<string, string>> = { '--enable-zts': '--enable-maintainer-zts' };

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
} as const;

export function recipeFor(target: Target, version: string): Recipe {
  const { platform, build, extensions, valgrind } = target;
  const wanted = extensions
    .flatMap((name) => EXTENSIONS[name] ?? [])
    .filter(({ alwaysFrom }) => !alwaysFrom || !semver.satisfies(version, `>=${alwaysFrom}`));
  const sanitizers = sanitizersOf(target);
  const byOption = semver.satisfies(version, '>=8.2') && !build.commands?.configure;
  const cflags = [
    ...(build.coverage && build.commands?.configure ? ['-O0', '--coverage'] : []),
    ...instrumentFlags(target, build.coverage),
    ...(byOption ? [] : sanitizers.flatMap((one) => one.cflags)),
  ];
  const { multiarch, packages } = compilerOf(target);
  return {
    configure: [
      ...compilerArguments(target, cflags),
      '--disable-all',
      ...(extensions.includes('phpdbg') ? [] : ['--disable-phpdbg']),
      // The bundled PCRE is too old to know this processor, and configure does not notice.
      ...(platform.arch === 'riscv64' && semver.satisfies(version, '<8.3') ? ['--without-pcre-jit'] : []),
      ...(build.coverage ? ['--enable-gcov'] : []),
      ...(byOption ? sanitizers.map(({ option }) => option) : []),
      ...(wanted.some(({ needsLibdir }) => needsLibdir) ? [`--with-libdir=lib/${multiarch}`] : []),
      ...wanted.flatMap(({ flags }) => flags),
      ...build.configure.map((flag) => (semver.major(version) < 8 && BEFORE_8[flag]) || flag),
    ],
    packages: [
      ...packages,
      ...wanted.flatMap(({ libraries = [] }) => libraries),
      ...(valgrind ? ['valgrind:native', 'libc6-dbg'] : []),
      ...build.packages,
    ],
    commands: build.commands,
  };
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
  return (['asan', 'ubsan'] as const).filter((kind) => build.kinds.includes(kind)).map((kind) => SANITIZERS[kind]);
}

function instrumentFlags({ build }: Target, coverage: boolean): string[] {
  return [
    ...(coverage && build.configure.includes('--enable-zts') ? ['-fprofile-update=atomic'] : []),
    // The facts are read from the recorded switches, and valgrind cannot read clang's DWARF 5.
    ...(build.kinds.includes('clang') ? ['-grecord-command-line', '-gdwarf-4'] : []),
  ];
}

function compilerArguments(target: Target, flags: readonly string[]): string[] {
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

function compilerOf({ platform: { triplet, multiarch }, build: { kinds, image }, distro }: Target): Compiler {
  const sanitized = kinds.includes('asan') || kinds.includes('ubsan');
  if (kinds.includes('clang')) {
    // llvm has the symboliser that gives a sanitizer's report its file names and lines.
    const packages = ['clang:native', ...(sanitized ? ['libclang-rt-dev:native', 'llvm:native'] : [])];
    return { triplet, multiarch, cc: `clang --target=${triplet}`, cxx: `clang++ --target=${triplet}`, packages };
  }
  const gcc = { triplet, multiarch, cc: `${triplet}-gcc`, cxx: `${triplet}-g++` };
  if (!kinds.includes('musl')) {
    // A cross compiler's own copies of these libraries are not where the loader looks.
    const asan = kinds.includes('asan') && !image ? [distro === 'bullseye' ? 'libasan6' : 'libasan8'] : [];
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
