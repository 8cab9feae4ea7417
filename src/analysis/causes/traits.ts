import semver from 'semver';
import type { CellNames } from '../../results/schemas/cell-record.js';
import type { BinaryFacts } from '../../results/schemas/facts.js';
import type { Cause, Condition } from '../../results/schemas/repro.js';

/** All that could make one cell behave unlike another. */
export type Traits = Omit<BinaryFacts, 'extensions'> & CellNames;

export type Fact = Condition['fact'];

export function traitsOf({ id, php, source, arch, build, mode }: CellNames, facts: BinaryFacts): Traits {
  return {
    ...facts,
    origin: facts.origin ?? 'source',
    version: semver.coerce(facts.version)?.version ?? '0.0.0',
    id,
    php,
    source,
    arch,
    build,
    mode,
  };
}

export function holds({ fact, value, and, or }: Cause, cell: Traits): boolean {
  const own = fact === 'version' ? semver.satisfies(cell.version, String(value)) : cell[fact] === value;
  if (and) return own && holds(and, cell);
  return own || (or !== undefined && holds(or, cell));
}

/** The conditions on these facts that tell some of the cells from the others. */
export function conditionsOn(facts: readonly Fact[], cells: readonly Traits[]): Condition[] {
  return facts.flatMap((fact): Condition[] => {
    const values = fact === 'version' ? versionRanges(cells) : [...new Set(cells.map((cell) => cell[fact]))];
    // A run from an older release lacks the newer facts, and a static binary does not show its C library.
    const known = values.flatMap((value) =>
      value === undefined || (fact === 'libc' && value === 'unknown') ? [] : value,
    );
    return known.length > 1 && known.length === values.length ? known.map((value) => ({ fact, value })) : [];
  });
}

/** Both sides of each boundary between two versions, at the start of a minor version where that parts them. */
function versionRanges(cells: readonly Traits[]): string[] {
  const versions = semver.sort([...new Set(cells.map(({ version }) => version))]);
  const minorOf = (version = ''): string => version.replace(/\.\d+$/, '');
  return versions.slice(1).flatMap((version, index) => {
    const boundary = minorOf(version) === minorOf(versions[index]) ? version : minorOf(version);
    return [`>=${boundary}`, `<${boundary}`];
  });
}

const PHRASES: Readonly<Record<Fact, (value: Condition['value']) => string>> = {
  intSize: (size) => `integers have ${size} bytes`,
  largeFiles: (on) => `PHP has ${on ? '' : 'no '}large-file support`,
  endian: (order) => `the byte order is ${order}-endian`,
  version: (range) =>
    `PHP is ${String(range)
      .replace(/^>=(.*)/, '$1 or later')
      .replace('<', 'older than ')}`,
  zts: (on) => `PHP is ${on ? '' : 'not '}thread-safe (zts)`,
  debug: (on) => `PHP is ${on ? '' : 'not '}a debug build`,
  libc: (name) => `the C library is ${name}`,
  mode: (name) => `the mode is ${name}`,
  origin: (name) =>
    name === 'source'
      ? 'PHP is built from source'
      : name === 'apt'
        ? "PHP is Debian's package"
        : `PHP is from an ${name}`,
  opcache: (on) => `opcache is ${on ? 'on' : 'off'}`,
  jit: (on) => `the JIT is ${on ? 'on' : 'off'}`,
  arch: (name) => `the architecture is ${name}`,
  build: (name) => `the build is ${name}`,
  php: (label) => `the source is ${label}`,
};

/** Words to follow "where". */
export function describeCause({ fact, value, and, or }: Cause): string {
  return PHRASES[fact](value) + (and ? ` and ${describeCause(and)}` : '') + (or ? `, or ${describeCause(or)}` : '');
}
