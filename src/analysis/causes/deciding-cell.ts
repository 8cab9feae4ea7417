import semver from 'semver';
import { DISTROS } from '../../distribution/debian.js';
import { withoutJit } from '../../matrix/capabilities.js';
import { cellId } from '../../matrix/cells.js';
import { DEFAULT_BUILD } from '../../matrix/tables/builds.js';
import { DEFAULT_DISTRO } from '../../matrix/tables/distros.js';
import { DEFAULT_MODE } from '../../matrix/tables/modes.js';
import { PLATFORMS } from '../../platform/platforms.js';
import type { Cause, DecidingCell } from '../../results/schemas/repro.js';
import { holds, type Traits } from './traits.js';

const BUILDS = [
  { build: DEFAULT_BUILD, zts: false, debug: false, libc: 'glibc' },
  { build: 'zts', zts: true, debug: false, libc: 'glibc' },
  { build: 'debug', zts: false, debug: true, libc: 'glibc' },
  { build: 'debug-zts', zts: true, debug: true, libc: 'glibc' },
  { build: 'musl', zts: false, debug: false, libc: 'musl' },
];

/** Every mix of these cells' sources, builds and modes with any platform and the plain builds, cheapest to run first. */
export function imaginableCells(cells: readonly Traits[]): Traits[] {
  const firstOfEach = <K extends string, T extends Record<K, string>>(key: K, all: readonly T[]): T[] =>
    all.filter((one, index) => all.findIndex((other) => other[key] === one[key]) === index);
  const sources = firstOfEach('source', cells);
  const builds = firstOfEach('build', [...cells, ...BUILDS]);
  const modes = firstOfEach('mode', [...cells, { mode: DEFAULT_MODE, opcache: false, jit: false }]);
  const imagined = sources.flatMap(({ php, source, version, origin }) =>
    PLATFORMS.flatMap(({ arch, intSize, endian }) =>
      builds.flatMap(({ build, zts, debug, libc }) =>
        modes.map(({ mode, opcache, jit }): Traits => {
          const emulated = cells.find((cell) => cell.arch === arch)?.emulated ?? true;
          // Where no such cell was seen, it is taken to go with the size of integers, as it does by default.
          const like = cells.find((cell) => cell.php === php && cell.arch === arch && cell.build === build);
          const largeFiles = like?.largeFiles ?? (intSize === 8 || origin !== 'source');
          const id = cellId({ php, arch, build, mode });
          return {
            id,
            php,
            source,
            version,
            origin,
            arch,
            intSize,
            largeFiles,
            endian,
            emulated,
            build,
            zts,
            debug,
            libc,
            mode,
            opcache,
            jit,
          };
        }),
      ),
    ),
  );
  const cost = (one: Traits): number => {
    const isNew = (...keys: (keyof Traits)[]): number =>
      Number(!cells.some((cell) => keys.every((key) => cell[key] === one[key])));
    return 8 * isNew('arch') + 4 * isNew('php', 'arch', 'build') + 2 * Number(one.emulated) + isNew('build');
  };
  return imagined
    .filter(
      ({ origin, build, source }) =>
        origin === 'source' || cells.some((cell) => cell.source === source && cell.build === build),
    )
    .filter(({ jit, version, arch }) => !jit || !semver.satisfies(version, withoutJit(arch)))
    .filter(({ emulated, build, mode }) => !emulated || (mode !== 'valgrind' && !/(^|-)[am]san(-|$)/.test(build)))
    .filter(({ arch }) => cells.some((cell) => cell.arch === arch) || !DISTROS[DEFAULT_DISTRO]?.lacks.includes(arch))
    .sort((a, b) => cost(a) - cost(b));
}

/** The first of the cells that rule out the most causes, whichever way the test goes there. */
export function decidingCell(causes: readonly Cause[], imaginable: readonly Traits[]): DecidingCell | undefined {
  let best: DecidingCell | undefined;
  let mostRuledOut = 0;
  for (const cell of imaginable) {
    const failsIf = causes.filter((cause) => holds(cause, cell));
    const ruledOut = Math.min(failsIf.length, causes.length - failsIf.length);
    if (ruledOut <= mostRuledOut) continue;
    const { id, php, source, arch, build, mode } = cell;
    [best, mostRuledOut] = [{ id, php, source, arch, build, mode, failsIf }, ruledOut];
  }
  return best;
}
