import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { quoted } from '../core/quote.js';
import { matrixPath } from '../matrix/definition.js';
import { findProject } from '../matrix/project.js';
import { findReadyMade } from '../matrix/ready-made.js';
import { parseSourceSpec } from '../matrix/source-spec.js';
import type { Invocation, RunRecord } from '../store/record.js';
import { driverOf } from '../suite/result.js';
import { shownPath } from './blocks.js';

/** The command that opens a shell in a cell of a run, from `cwd`. It has the flags that the cell's id does not imply. */
export function shellCommand(cell: string, invocation: Invocation | undefined, cwd: string): string {
  return ['phpmatrix shell', cell, ...selectorWords(invocation, cwd)].join(' ');
}

/** Gives the command that reproduces a test of a run, from the folder where that was started. */
export function reproCommands({ invocation, cells, tests: patterns }: RunRecord): (test: string) => string {
  const distinct = (key: 'source' | 'arch' | 'build' | 'mode'): string[] => [
    ...new Set(cells.map((cell) => cell[key])),
  ];
  const asked: Invocation = invocation ?? {
    php: distinct('source'),
    arch: distinct('arch'),
    build: distinct('build'),
    mode: distinct('mode'),
  };
  const { cwd = '.', arch, build, cell } = asked;
  const flags = [
    ...selectorWords(asked, cwd),
    ...wordsOf({ '--arch': arch?.join(), '--build': build?.join(), '--cell': cell?.join() }),
  ];
  // A test on disk is named from the project's root, or else from the folder above its own.
  const onDisk = patterns.map((pattern) => resolve(cwd, picomatch.scan(pattern).base)).filter(existsSync);
  const above = onDisk.map((path) => dirname(path.endsWith('.phpt') ? dirname(path) : path));
  const roots = [...new Set(onDisk.length > 0 ? [findProject(resolve(cwd)).root, ...above] : [])];
  return (name) => {
    const test = driverOf(name);
    const path = roots.map((root) => join(root, test)).find(existsSync);
    return ['phpmatrix repro', quoted(path ? shownPath(path, cwd) : test), ...flags].join(' ');
  };
}

function selectorWords(invocation: Invocation | undefined, cwd: string): string[] {
  const { cwd: from = cwd, file, php, mode, ext, service, distro } = invocation ?? {};
  const located = (value: string): string => {
    const spec = parseSourceSpec(value, from);
    return 'path' in spec && from !== cwd ? spec.path : value;
  };
  return wordsOf({
    '-f': file && (matrixPath(file, from) === findReadyMade(file) ? file : shownPath(resolve(from, file), cwd)),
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
