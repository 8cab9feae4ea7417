import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import semver from 'semver';
import { quoted } from '../../core/text/quote.js';
import { matrixPath } from '../../matrix/definition/load.js';
import { findReadyMade } from '../../matrix/definition/ready-made.js';
import { parseSourceSpec } from '../../matrix/source-spec.js';
import { EXTENSIONS, withDependencies } from '../../matrix/tables/extensions.js';
import { PRESETS } from '../../matrix/tables/presets.js';
import { findProject } from '../../project/find-project.js';
import type { Invocation, RunRecord } from '../../results/schemas/run-record.js';
import { selectedTestOf } from '../../results/test-result.js';
import { shownPath } from '../terminal/blocks.js';

/** The command that opens a shell in a cell of a run, from `cwd`. It has the flags that the cell's id does not imply. */
export function shellCommand(
  cell: string,
  invocation: Invocation | undefined,
  cwd: string,
  ext = invocation?.ext,
): string {
  const { job, arch, build } = invocation ?? {};
  const named = job ? wordsOf({ '--cell': cell, '--arch': arch?.join(), '--build': build?.join() }) : [cell];
  return ['phpmatrix shell', ...named, ...selectorWords({ ...invocation, ext }, cwd)].join(' ');
}

/** A shell names no tests, so it must be told the extensions that they brought. */
export function extensionsOfCell(cell: string, { cells, invocation }: RunRecord): readonly string[] | undefined {
  const { extensions, namedByTests } = cells.find(({ id }) => id === cell) ?? {};
  return namedByTests ? extensions : invocation?.ext;
}

/** The command that repeats a run with more extensions and services. It starts in `cwd`, or else where the run did. */
export function rerunCommand(
  record: RunRecord,
  more: { readonly ext: readonly string[]; readonly service: readonly string[] },
  cwd?: string,
): string {
  const asked = askedOf(record);
  const { cwd: from = '.' } = asked;
  const here = cwd ?? from;
  const ext = more.ext.length > 0 ? extensionsWith(record, more.ext) : asked.ext;
  const services = [...record.cells.flatMap((cell) => cell.services ?? []), ...more.service];
  const service = more.service.length > 0 ? [...new Set(services)].sort() : asked.service;
  const tests = (asked.tests ?? []).map((test) =>
    here !== from && existsSync(resolve(from, picomatch.scan(test).base)) ? shownPath(resolve(from, test), here) : test,
  );
  return ['phpmatrix run', ...cellWords({ ...asked, ext, service }, here), ...tests.map(quoted)].join(' ');
}

/** The `--ext` that gives a run's cells what they had and these, with a preset where that saves most of its names. */
export function extensionsWith({ cells, invocation }: RunRecord, more: readonly string[]): string[] {
  const versions = cells.flatMap(({ facts }) => semver.coerce(facts?.version) ?? []);
  const isEverywhere = (name: string): boolean =>
    !versions.some((version) => semver.satisfies(version, EXTENSIONS[name]?.absentFrom ?? '<0'));
  const had = cells.flatMap(({ extensions }) => extensions ?? invocation?.ext ?? []);
  const names = new Set([...had, ...more].filter(isEverywhere));
  const [preset, members = []] =
    Object.entries(PRESETS).findLast(
      ([, all]) => all.length > 0 && all.filter((name) => names.has(name)).length >= all.length * 0.75,
    ) ?? [];
  const covered = withDependencies(members);
  return [...(preset ? [preset] : []), ...[...names].filter((name) => !covered.includes(name)).sort()];
}

function askedOf({ invocation, cells, tests }: RunRecord): Invocation {
  const distinct = (key: 'source' | 'arch' | 'build' | 'mode'): string[] => [
    ...new Set(cells.map((cell) => cell[key])),
  ];
  return (
    invocation ?? {
      php: distinct('source'),
      arch: distinct('arch'),
      build: distinct('build'),
      mode: distinct('mode'),
      tests,
    }
  );
}

function cellWords(asked: Invocation, cwd: string): string[] {
  const { arch, build, cell } = asked;
  return [
    ...selectorWords(asked, cwd),
    ...wordsOf({ '--arch': arch?.join(), '--build': build?.join(), '--cell': cell?.join() }),
  ];
}

/** Gives the command that reproduces a test of a run, from the folder where that was started. */
export function reproCommands(record: RunRecord): (test: string) => string {
  const asked = askedOf(record);
  const { cwd = '.' } = asked;
  const { tests: patterns } = record;
  const flags = cellWords(asked, cwd);
  // A test on disk is named from the project's root, or else from the folder above its own.
  const onDisk = patterns.map((pattern) => resolve(cwd, picomatch.scan(pattern).base)).filter(existsSync);
  const above = onDisk.map((path) => dirname(path.endsWith('.phpt') ? dirname(path) : path));
  const roots = [...new Set(onDisk.length > 0 ? [findProject(resolve(cwd)).root, ...above] : [])];
  return (name) => {
    const test = selectedTestOf(name);
    const path = roots.map((root) => join(root, test)).find(existsSync);
    return ['phpmatrix repro', quoted(path ? shownPath(path, cwd) : test), ...flags].join(' ');
  };
}

function selectorWords(invocation: Invocation | undefined, cwd: string): string[] {
  const { cwd: from = cwd, file, job, php, mode, ext, service, distro } = invocation ?? {};
  const located = (value: string): string => {
    const spec = parseSourceSpec(value, from);
    return 'path' in spec && from !== cwd ? spec.path : value;
  };
  return wordsOf({
    '-f': file && (matrixPath(file, from) === findReadyMade(file) ? file : shownPath(resolve(from, file), cwd)),
    '--job': job,
    '--php': php?.map(located).join(),
    '--mode': mode?.join(),
    '--ext': ext?.join(),
    '--service': service?.join(),
    '--distro': distro,
  });
}

function wordsOf(flags: Readonly<Record<string, string | undefined>>): string[] {
  return Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [flag, quoted(value)]));
}
