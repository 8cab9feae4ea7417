// Finds the tests that reach a place in the code.

import { readFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { blobId } from '../core/digest.js';
import { PhpMatrixError } from '../core/error.js';
import { slashed } from '../core/files/paths.js';
import { compareText, groupBy } from '../core/order.js';
import type { Settings } from '../core/settings.js';
import { count, sample } from '../core/text/quantity.js';
import { closest } from '../core/text/suggest.js';
import { shortId } from '../impact/files.js';
import { keptTestMaps } from '../impact/kept-maps.js';
import type { CompiledFunction, TestMap } from '../impact/test-map.js';
import { testsEntering } from '../impact/test-map.js';
import { loadMatrix } from '../matrix/definition/load.js';
import { findProject } from '../project/find-project.js';
import { coveredSources, readImplementations, readSourceCoverage } from '../store/read/coverage-reader.js';
import type { Run } from '../store/read/run-reader.js';
import { readRun } from '../store/read/run-reader.js';

export interface TestsForPlace {
  readonly functions: readonly Omit<CompiledFunction, 'object'>[];
  /** The most specific first. */
  readonly tests: readonly { readonly test: string; readonly cells: readonly string[] }[];
  readonly cells: readonly string[];
  readonly notes: readonly string[];
}

interface Where {
  readonly cwd: string;
  readonly settings: Settings;
  readonly cell?: readonly string[];
}

export async function findTestsFor(place: string, where: Where): Promise<TestsForPlace> {
  const { root } = findProject(where.cwd);
  const maps = await mapsFor(root, where);
  const [, file, line] = /^(.+):(\d+)$/.exec(place) ?? [];
  const notes: string[] = [];
  let fits: (one: CompiledFunction) => boolean;
  if (file) {
    const paths = [slashed(relative(root, resolve(where.cwd, file))), file];
    const path = paths.find((one) => maps.some(({ files }) => Object.hasOwn(files, one))) ?? file;
    fits = (one) => one.path === path && one.line <= Number(line) && Number(line) <= one.end;
    const now = await readFile(join(root, path)).catch(() => undefined);
    if (now && maps.some(({ files }) => files[path] !== shortId(blobId(now))))
      notes.push(`${path} has changed since the record, whose line numbers these are.`);
  } else {
    const symbols = await symbolsOf(place, maps, where);
    fits = ({ name }) => symbols.test(name);
  }
  const cellsOf = new Map<string, string[]>();
  for (const map of maps) {
    const wanted = [...map.functions.entries()].flatMap(([at, one]) => (fits(one) ? at : []));
    for (const test of testsEntering(map, wanted)) cellsOf.set(test, [...(cellsOf.get(test) ?? []), map.cell]);
  }
  const all = maps.flatMap((map) => map.functions);
  const found = new Map(all.filter(fits).map(({ object: _, ...one }) => [`${one.path} ${one.name}`, one]));
  if (found.size === 0) {
    const guess = !file && closest(place, [...new Set(all.map(({ name }) => name.replace(/^zif_/, '')))]);
    const hint = guess
      ? `Did you mean "${guess}"?`
      : 'Name a line inside a function that these cells compile, or the function.';
    throw new PhpMatrixError(
      'usage',
      `the record of ${sample(maps.map(({ cell }) => cell))} has no function ${file ? 'at' : 'named'} ${place}`,
      hint,
    );
  }
  for (const { cell, tests: known, madeAt } of maps)
    notes.push(`The record of ${cell} has ${count(known.size, 'test')}, and is from ${madeAt.slice(0, 10)}.`);
  const tests = [...cellsOf].map(([test, cells]) => ({ test, cells }));
  return { functions: [...found.values()], tests, cells: maps.map(({ cell }) => cell), notes };
}

/** The newest for each cell: of this folder, or if it has none, those of the same code from elsewhere. */
async function mapsFor(root: string, { cwd, settings, cell }: Where): Promise<TestMap[]> {
  const subject = (await loadMatrix({ cwd }).catch(() => undefined))?.subject?.extension?.name ?? 'php';
  const all: TestMap[] = [];
  for await (const map of keptTestMaps(settings.cacheDir))
    if (map.subject === subject && (!cell || picomatch.isMatch(map.cell, [...cell]))) all.push(map);
  const own = all.filter(({ source }) => source === root);
  const maps = [...groupBy(own.length > 0 ? own : all, (map) => map.cell).values()].flatMap((same) => same.slice(0, 1));
  if (maps.length > 0) return maps.sort((a, b) => compareText(a.cell, b.cell));
  const hint = 'Run "phpmatrix run --per-test" once, or take a record with "phpmatrix cache load".';
  throw new PhpMatrixError(
    'usage',
    `there is no record of what the tests reach${cell ? ` in ${cell.join(', ')}` : ''}`,
    hint,
  );
}

/** A PHP name that is an alias has no C function of its own, and the latest run knows whose it is. */
async function symbolsOf(name: string, maps: readonly TestMap[], { cwd, settings }: Where): Promise<RegExp> {
  const plain = name.replace(/^\\|\(\)$/g, '');
  const own = plain.replace(/::|\W/g, '_');
  const direct = new RegExp(`^(${own}|zi[fm]_${own}|zflf_${own}_\\d)$`, 'i');
  if (maps.some(({ functions }) => functions.some((one) => direct.test(one.name)))) return direct;
  const run = await readRun(undefined, cwd, settings).catch(() => undefined);
  for (const php of run ? coveredSources(run) : []) {
    const all = await readImplementations(run as Run, php, await readSourceCoverage(run as Run, php));
    const found = all.find(({ names }) => names.some((one) => one.name.toLowerCase() === plain.toLowerCase()));
    if (found)
      return new RegExp(
        `^(${[found, ...(found.frameless ?? [])].map(({ symbol }) => symbol.replace(/\W/g, '.')).join('|')})$`,
      );
  }
  return direct;
}
