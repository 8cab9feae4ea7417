// The jobs of php-src's own CI, as its workflows on master have them.

import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';
import { PRESETS } from './presets.js';

/** The selectors that stand for a job. */
export interface Job {
  readonly name: string;
  readonly arch: string;
  readonly build: string;
  /** One for each of its test steps. */
  readonly modes: readonly string[];
  readonly ext: readonly string[];
  readonly service: readonly string[];
  /** In what the cell is only the nearest to the job. */
  readonly differs?: string;
}

/** `onPush` are the steps of a pull request, where those are fewer than the nightly ones. */
type Row = Omit<Job, 'name'> & { readonly onPush?: readonly string[] };

const STEPS = ['plain', 'jit', 'opcache', 'jit-function'];
const BUILDS = { DEBUG_NTS: 'debug', DEBUG_ZTS: 'debug-zts', RELEASE_NTS: 'release', RELEASE_ZTS: 'zts-release' };
const COMMON = { arch: 'amd64', modes: STEPS, ext: ['common'], service: ['mysql', 'postgres'] };
const X64 = {
  ...COMMON,
  ext: ['common', 'dl_test', 'enchant', 'ldap', 'odbc', 'pdo_dblib', 'pdo_firebird', 'pdo_odbc', 'snmp'],
};
const X32 = {
  ...{ arch: 'i386', modes: STEPS, service: ['mysql'] },
  ext: [...(PRESETS.common ?? []).filter((name) => name !== 'tidy' && name !== 'zip'), 'dl_test', 'pdo_firebird'],
};
const WITHOUT_LIBRARIES = ['bundled', 'dl_test', 'fpm', 'mbstring', 'mysqli', 'pdo_mysql', 'phpdbg'];

const JOBS: Readonly<Record<string, Row>> = {
  ...Object.fromEntries(Object.entries(BUILDS).map(([name, build]) => [`LINUX_X64_${name}`, { ...X64, build }])),
  ...Object.fromEntries(Object.entries(BUILDS).map(([name, build]) => [`LINUX_X32_${name}`, { ...X32, build }])),
  LINUX_X64_RELEASE_NTS: { ...X64, build: 'release', onPush: ['plain', 'jit-function'] },
  LINUX_X32_DEBUG_ZTS: { ...X32, build: 'debug-zts', onPush: ['jit'] },
  LINUX_X64_ASAN_DEBUG_ZTS: { ...COMMON, build: 'debug-zts-asan-ubsan', modes: STEPS.slice(0, 3), onPush: ['jit'] },
  LINUX_X64_REPEAT_DEBUG_NTS: { ...X64, build: 'debug', modes: STEPS.map((mode) => `${mode}-repeat`) },
  LINUX_X64_VARIATION_DEBUG_ZTS: {
    ...{ ...X64, build: 'debug-zts-variation' },
    modes: STEPS.map((mode) => `${mode}-observer`),
  },
  OPCACHE_VARIATION: { ...X64, build: 'debug', modes: ['file-cache', 'file-cache-only'] },
  COVERAGE: { ...X64, build: 'debug', modes: ['jit'] },
  MSAN: { ...COMMON, build: 'debug-zts-msan', modes: ['plain', 'opcache'], ext: WITHOUT_LIBRARIES, service: ['mysql'] },
  ALPINE_X64_ASAN_DEBUG_ZTS: {
    ...{ ...COMMON, build: 'debug-zts-musl', modes: ['jit'], ext: ['bundled', 'mbstring'], service: [] },
    differs: "it has Debian's musl in place of Alpine, and so no sanitizers and no outside libraries",
  },
  LINUX_PPC64_ASAN_DEBUG_ZTS: {
    ...{ ...COMMON, arch: 's390x', build: 'debug-zts-ubsan', modes: ['plain'] },
    differs: 'it has s390x as its big-endian platform, and no AddressSanitizer, which cannot be emulated',
  },
  ARM: { ...COMMON, arch: 'arm64', build: 'debug-zts', modes: ['jit-observer-repeat'] },
};

const SYSTEMS: Readonly<Record<string, string>> = {
  WINDOWS: 'Windows',
  MACOS: 'macOS',
  FREEBSD: 'FreeBSD',
  SOLARIS: 'Solaris',
};

/** Linux jobs that are no run of .phpt tests on one of our builds, and what comes nearest. */
const OTHER_WORK: Readonly<Record<string, readonly [what: string, nearest: string]>> = {
  LIBMYSQLCLIENT: ["links with Oracle's client library, which Debian lacks", '--ext pdo_mysql --service mysql'],
  COMMUNITY: ['tests other projects', "--php PATH --build debug-zts-asan-ubsan --mode jit, in that project's folder"],
  PECL: ['builds other extensions', "--php PATH, in that extension's folder"],
  BENCHMARKING: ['runs benchmarks', '--arch amd64 --build release'],
  UNIT: ['runs tests written in C', '--arch amd64'],
};

export const JOB_NAMES = Object.keys(JOBS);

/** The words of a job's name, whose order has changed over time, and whether a branch before them marks a night's. */
function wordsOf(text: string): { words: Set<string>; isNightly: boolean } {
  const parts = text.replace(/\(.*\)\s*$/, '').split(/[/:]/);
  const all = (parts.at(-1) ?? '')
    .trim()
    .toUpperCase()
    .replace(/^PHP-\d+\.\d+/, 'MASTER')
    .split(/[\s_-]+/);
  const isNightly = all[0] === 'MASTER' || /^\s*(master|PHP-\d+\.\d+)\s*$/i.test(parts.at(-2) ?? '');
  return { words: new Set(all.filter((word) => word !== 'MASTER' && word !== 'UBSAN')), isNightly };
}

/** Takes a name as GitHub shows it, such as `Suite / LINUX_X32_DEBUG_ZTS`. `undefined` for one that is not php-src's. */
export function findJob(text: string): Job | Invalid | undefined {
  const { words, isNightly } = wordsOf(text);
  // Some of the older names say no more than that.
  if (words.has('COVERAGE')) for (const word of ['DEBUG', 'NTS']) words.delete(word);
  const found = Object.entries(JOBS).find(([name]) => {
    const own = name.split('_');
    return own.length === words.size && own.every((word) => words.has(word));
  });
  if (!found) return outOfReach(text.trim(), words);
  const [name, { onPush, modes, ...rest }] = found;
  return { name, ...rest, modes: (!isNightly && onPush) || modes };
}

export function parseJob(text: string): Job | Invalid {
  return findJob(text) ?? new Invalid(`unknown job "${text}"`, suggest(text, JOB_NAMES));
}

function outOfReach(name: string, words: ReadonlySet<string>): Invalid | undefined {
  const [first = ''] = words;
  const [work, flags] = OTHER_WORK[first] ?? [];
  if (work) return new Invalid(`the job ${name} is out of reach: it ${work}`, `The nearest is ${flags}.`);
  const system = SYSTEMS[first];
  if (!system) return undefined;
  const isWindows = first === 'WINDOWS';
  const arch = words.has('ARM64') ? 'arm64' : words.has('X86') ? 'i386' : 'amd64';
  const isRelease = isWindows || words.has('RELEASE');
  const build = [
    !isRelease && 'debug',
    words.has('ZTS') && 'zts',
    words.has('ASAN') && 'asan',
    (words.has('CLANG') || first === 'MACOS' || first === 'FREEBSD') && 'clang',
    isRelease && 'release',
  ].filter(Boolean);
  const mode = arch === 'i386' ? 'plain' : isWindows || first === 'MACOS' ? 'jit' : 'opcache';
  return new Invalid(
    `the job ${name} is out of reach: it runs on ${system}, and every cell is Linux`,
    `The nearest cell is --arch ${arch} --build ${build.join('-')} --mode ${mode} --ext common.`,
  );
}
