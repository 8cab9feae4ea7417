import { type Command, InvalidArgumentError } from 'commander';
import type { Selectors } from '../matrix/definition/load.js';
import { MAX_SHARDS, type Shard } from '../run/plan/shards.js';

export type SelectorFlags = Omit<Selectors, 'cwd' | 'tests'>;

/** The flags of a command that works in cells. */
export interface WorkFlags extends SelectorFlags {
  readonly jobs?: number;
  readonly timeout?: number;
  readonly json?: boolean;
}

/** Splits at commas outside the braces of a glob. A repeated flag adds to the list. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(/,(?![^{]*\})/)
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

export function wholeNumber(max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${max}.`);
  };
}

export function shardNumber(text: string): Shard {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Give K/N, such as 1/4: K from 1 to N, and N at most ${MAX_SHARDS}.`);
}

export function percentage(text: string): number {
  if (/^\d+(\.\d+)?%?$/.test(text) && Number.parseFloat(text) <= 100) return Number.parseFloat(text);
  throw new InvalidArgumentError('Give a percentage from 0 to 100, such as 80 or 62.5.');
}

/** The flags that choose among the cells of a stored run. */
export function withCellFilter(command: Command): Command {
  return command
    .option('--php <labels>', 'keep only the cells of these sources', commaList)
    .option('--cell <globs>', 'keep only the cells whose id matches', commaList);
}

/** The flags that every command that takes a matrix shares. */
export function withSelectors(command: Command): Command {
  return command
    .option(
      '-f, --file <file>',
      'the matrix file (default: phpmatrix.yml), or quickstart, pull-request, platforms, nightly, extension, library, phpt',
    )
    .option('--job <name>', "the cell of one of php-src's CI jobs, such as LINUX_X32_DEBUG_ZTS")
    .option(
      '--php <sources>',
      'PHP sources: 8.2, ">=8.1", git:master, pr:12413, debian:8.2, apt:8.4, image:REF, ./folder',
      commaList,
    )
    .option('--arch <names>', 'architectures: amd64, i386, arm64, armhf, ppc64le, s390x, riscv64', commaList)
    .option(
      '--build <names>',
      'default, or debug, zts, asan, ubsan, msan, musl, clang, werror, release, variation, joined by "-"',
      commaList,
    )
    .option(
      '--mode <names>',
      'plain, opcache, jit, jit-function, file-cache, file-cache-only, observer, repeat, valgrind',
      commaList,
    )
    .option('--ext <names>', 'extensions, phpdbg, fpm, or a preset: minimal, bundled, common', commaList)
    .option('--service <names>', 'servers for each cell: mysql, postgres, redis, memcached', commaList)
    .option('--distro <release>', 'the Debian release (default: bookworm)')
    .option('--cell <globs>', 'keep only the cells whose id matches', commaList);
}
