import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';

/** The built-in builds, in the order in which an id names them. */
const KINDS = ['debug', 'zts', 'asan', 'ubsan', 'msan', 'musl', 'clang', 'werror', 'release'] as const;
export type BuildKind = (typeof KINDS)[number];

/** Shell commands that replace the usual steps. */
export interface BuildCommands {
  readonly configure?: string;
  readonly make?: string;
}

/** Compile-time choices. */
export interface Build {
  readonly name: string;
  /** The built-in builds among its parts. */
  readonly kinds: readonly BuildKind[];
  readonly configure: readonly string[];
  readonly cflags: readonly string[];
  readonly packages: readonly string[];
  /** Whether to compile with gcov, which also turns optimisation off. */
  readonly coverage: boolean;
  /** Why it has no coverage. */
  readonly noCoverage?: string;
  /** In place of the matrix's. */
  readonly extensions?: readonly string[];
  /** The presets that those came from. */
  readonly presets?: readonly string[];
  readonly distro?: string;
  /** The image to install the toolchain in, in place of a Debian release. */
  readonly image?: string;
  readonly commands?: BuildCommands;
}

export type BuildChoices = Partial<Omit<Build, 'name'>>;

export const DEFAULT_BUILD = 'default';

/** A matrix file may take over any other built-in name for a build of its own. */
export const RESERVED_BUILDS = [DEFAULT_BUILD, 'debug', 'zts'];

const CHOICES: Readonly<Partial<Record<BuildKind, BuildChoices>>> = {
  debug: { configure: ['--enable-debug'] },
  zts: { configure: ['--enable-zts'] },
  // No code that is compiled while PHP runs can tell the sanitizer what it has written.
  msan: { noCoverage: "MemorySanitizer needs clang, and PHP's gcov support GCC", configure: ['--without-pcre-jit'] },
  clang: { noCoverage: "PHP's gcov support needs GCC" },
  werror: { configure: ['--enable-werror'] },
  release: { noCoverage: 'gcov would turn optimisation off' },
};

export const BUILT_IN_BUILDS: Readonly<Record<string, BuildChoices>> = {
  ...Object.fromEntries(KINDS.map((kind) => [kind, { ...CHOICES[kind], kinds: [kind] }])),
  variation: {
    cflags: [
      '-DZEND_RC_DEBUG=1',
      '-DPROFITABILITY_CHECKS=0',
      '-DZEND_VERIFY_FUNC_INFO=1',
      '-DZEND_VERIFY_TYPE_INFERENCE',
    ],
  },
};

/** For the manual and for completion, which shows the first sentence. */
export const BUILD_MEANINGS = {
  default: 'GCC and glibc. gcov forces `-O0`.',
  debug: "Assertions. A leak of PHP's own allocator fails its test.",
  zts: 'Thread-safe.',
  asan: 'AddressSanitizer, with `run-tests.php --asan`. It checks for leaks only together with `debug`.',
  ubsan: 'UndefinedBehaviorSanitizer. The first finding ends the script.',
  msan: 'MemorySanitizer, with clang and `run-tests.php --msan`. It has no JIT and no outside libraries.',
  musl: "Debian's musl as the C library. It is not Alpine, and has no outside libraries.",
  clang: "Debian's clang.",
  werror: 'A compiler warning fails the build.',
  release: '`-O2`, which shows bugs that `-O0` hides. It cannot be combined with `debug`.',
  variation: "The engine's checks of reference counts and inferred types, as in php-src's job of that name.",
};

type Part = readonly [name: string, choices: BuildChoices];

/** Combines the builds named in `debug-zts`. Any order of the parts gives the same build, under the same name. */
export function parseBuild(text: string, custom: Readonly<Record<string, BuildChoices>>): Build | Invalid {
  const builtIn = Object.entries(BUILT_IN_BUILDS).filter(([name]) => !Object.hasOwn(custom, name));
  const known = [...builtIn, ...Object.entries(custom)];
  const names = known.map(([name]) => name);
  const asked = (names.includes(text) ? [text] : text.split('-')).filter((part) => part !== DEFAULT_BUILD);
  const unknown = asked.find((part) => !names.includes(part));
  if (unknown !== undefined) {
    return new Invalid(`unknown build "${unknown}"`, suggest(unknown, [DEFAULT_BUILD, ...names]));
  }
  const parts = known.filter(([name]) => asked.includes(name));
  return conflictIn(parts) ?? combined(parts);
}

function combined(parts: readonly Part[]): Build {
  const all = parts.map(([, part]) => part);
  const noCoverage = parts.map(whyNoCoverage).find(Boolean);
  const lists = all.flatMap(({ extensions }) => (extensions ? [extensions] : []));
  const { distro, image } = all.find((part) => part.distro ?? part.image) ?? {};
  return {
    name: parts.map(([name]) => name).join('-') || DEFAULT_BUILD,
    kinds: all.flatMap((part) => part.kinds ?? []),
    configure: all.flatMap((part) => part.configure ?? []),
    cflags: all.flatMap((part) => part.cflags ?? []),
    packages: all.flatMap((part) => part.packages ?? []),
    coverage: noCoverage === undefined,
    noCoverage,
    extensions: lists.length > 0 ? lists.flat() : undefined,
    presets: lists.length > 0 ? all.flatMap((part) => part.presets ?? []) : undefined,
    distro,
    image,
    commands: all.find((part) => part.commands)?.commands,
  };
}

function whyNoCoverage([name, { coverage, noCoverage, commands }]: Part): string | undefined {
  if (coverage === false) return `the build ${name} turns it off`;
  if (commands?.configure && !coverage) return `the build ${name} configures itself, and does not ask for it`;
  return noCoverage;
}

function conflictIn(parts: readonly Part[]): Invalid | undefined {
  const rivals = (has: (part: BuildChoices) => unknown): string | false => {
    const found = parts.filter(([, part]) => has(part)).map(([name]) => `"${name}"`);
    return found.length > 1 && `${found.join(' and ')} cannot be combined`;
  };
  const opposites = rivals(({ kinds = [] }) => kinds.includes('debug') || kinds.includes('release'));
  if (opposites) return new Invalid(opposites, 'A debug build is never optimised. List them as two builds.');
  const sanitizers = rivals(({ kinds = [] }) => kinds.includes('asan') || kinds.includes('msan'));
  if (sanitizers) return new Invalid(sanitizers, 'Each wants the memory to itself. List them as two builds.');
  const bases = rivals(({ distro, image }) => distro ?? image);
  if (bases) return new Invalid(bases, 'Only one part of a build may have a "distro" or an "image".');
  const commands = rivals((part) => part.commands);
  return commands ? new Invalid(commands, 'Only one part of a build may have "commands".') : undefined;
}
