import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { keyOf } from '../core/digest.js';
import { PhpMatrixError } from '../core/error.js';
import { type Artefact, isCase } from '../results/test-result.js';

const STATE_FOLDER = '.phpmatrix';

export type CellFile = 'results.jsonl' | 'build.log' | 'tests.log' | 'coverage.info' | 'warnings.jsonl' | 'test-map.gz';

/** Makes the project's `.phpmatrix` folder, which git ignores by itself, and gives its path. */
export async function createStateFolder(projectRoot: string): Promise<string> {
  const folder = join(projectRoot, STATE_FOLDER);
  await mkdir(folder, { recursive: true });
  if (!existsSync(join(folder, '.gitignore'))) await writeFile(join(folder, '.gitignore'), '*\n');
  return folder;
}

export function isInStateFolder(projectRoot: string, path: string): boolean {
  return path.startsWith(join(projectRoot, STATE_FOLDER, sep));
}

export function defaultHistoryFolder(projectRoot: string): string {
  return join(projectRoot, STATE_FOLDER, 'nightly');
}

export function runsFolder(projectRoot: string): string {
  return join(projectRoot, STATE_FOLDER, 'runs');
}

/** Apart from the runs, so that a look at one failure does not become the latest run. */
export function reprosFolder(projectRoot: string): string {
  return join(projectRoot, STATE_FOLDER, 'repro');
}

export function cellPath(run: string, cell: string, file: CellFile): string {
  return inside(run, 'cells', cell, file);
}

export function failuresFolder(run: string, cell: string): string {
  return inside(run, 'cells', cell, 'failures');
}

export function artefactPath(run: string, cell: string, test: string, kind: Artefact): string {
  return inside(failuresFolder(run, cell), `${isCase(test) ? fileNameOf(test) : test}.${kind}`);
}

/** A case's name may hold anything. The hash keeps apart those that differ only in what a file's name cannot have. */
function fileNameOf(test: string): string {
  const plain = (text: string): string => text.replace(/[^\w-]+/g, '_').slice(0, 100);
  const [group = '', ...rest] = test.split('::');
  return join(...group.split('/').slice(0, 12).map(plain), `${plain(rest.join('::'))}-${keyOf(test).slice(0, 8)}`);
}

export function mergedCoveragePath(run: string, php: string): string {
  return inside(run, 'coverage', `${php}.info`);
}

export function guardsPath(run: string, php: string): string {
  return inside(run, 'guards', `${php}.jsonl`);
}

export function sourcePath(run: string, php: string, file: 'code.tar.gz' | 'tests.tar.gz' | 'functions.jsonl'): string {
  return inside(run, 'sources', php, file);
}

export function pagePath(run: string): string {
  return join(run, 'report', 'index.html');
}

export function proposalPath(run: string, test: string): string {
  return inside(inside(run, 'proposed'), test);
}

/** Names reach here from containers and from stored runs. */
function inside(folder: string, ...parts: string[]): string {
  const path = join(resolve(folder), ...parts);
  if (path.startsWith(join(resolve(folder), sep))) return path;
  throw new PhpMatrixError('store', `"${parts.join('/')}" points outside the run folder`);
}
