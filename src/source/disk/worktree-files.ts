import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { indent, PhpMatrixError } from '../../core/error.js';
import { ProgramFailed } from '../../core/subprocess.js';
import type { ArchiveFile } from '../../engine/archive.js';
import { RUN_ENTRIES } from '../../results/run-entries.js';
import { git } from '../git/command.js';
import { isBuildProduct } from './products.js';

/**
 * The paths that may belong to a working tree: tracked or untracked, but not ignored, built or written by a run.
 * `isTrackedProduct` judges the files that git tracks.
 */
export async function listWorktree(
  root: string,
  signal: AbortSignal,
  isProduct = isBuildProduct,
  isTrackedProduct = isProduct,
): Promise<string[]> {
  const list = async (prefix: string): Promise<string[]> => {
    const folder = join(root, prefix);
    const isGits = isCheckout(folder) || (prefix === '' && (await isPartOfCheckout(folder, signal)));
    const { tracked, others, folders } = isGits ? await askGit(folder, signal) : readFolder(folder);
    const found = [
      ...tracked.map((name) => prefix + name).filter((path) => !isTrackedProduct(path)),
      ...others.map((name) => prefix + name).filter((path) => !isProduct(path)),
    ];
    for (const name of folders.filter((one) => !isProduct(`${prefix + one}/`)))
      found.push(...(await list(`${prefix + name}/`)));
    return found;
  };
  const paths = await list('');
  const runs = paths
    .filter((path) => path.endsWith('/run.json'))
    .map((path) => path.slice(0, -'run.json'.length))
    .filter((folder) => existsSync(join(root, folder, 'cells')));
  const ofRun = (path: string): boolean =>
    runs.some((run) => path.startsWith(run) && RUN_ENTRIES.includes(path.slice(run.length).split('/', 1)[0] ?? ''));
  return [...new Set(paths.filter((path) => !ofRun(path)))].sort();
}

export function isCheckout(folder: string): boolean {
  return existsSync(join(folder, '.git'));
}

/** A folder that the checkout above it ignores whole, such as an unpacked archive, stands for itself. */
async function isPartOfCheckout(folder: string, signal: AbortSignal): Promise<boolean> {
  let above = realpathSync(folder);
  while (!isCheckout(above)) {
    if (dirname(above) === above) return false;
    above = dirname(above);
  }
  return (await askOrExplain(folder, ['check-ignore', '.'], signal, 1)) === '';
}

interface Listing {
  readonly tracked: readonly string[];
  readonly others: readonly string[];
  readonly folders: readonly string[];
}

function readFolder(folder: string): Listing {
  const entries = readdirSync(folder, { withFileTypes: true });
  const names = (directories: boolean): string[] =>
    entries.filter((entry) => entry.isDirectory() === directories).map(({ name }) => name);
  return { tracked: [], others: names(false), folders: names(true) };
}

/** Git does not look into submodules and nested repositories, such as an extension cloned into ext/. */
async function askGit(folder: string, signal: AbortSignal): Promise<Listing> {
  const ask = async (...args: string[]): Promise<string[]> =>
    (await askOrExplain(folder, ['ls-files', '-z', ...args], signal)).split('\0').filter(Boolean);
  const [tracked, untracked] = await Promise.all([ask('--stage'), ask('--others', '--exclude-standard')]);
  const pathOf = (line: string): string => line.slice(line.indexOf('\t') + 1);
  const submodules = tracked.filter((line) => line.startsWith('160000 ')).map(pathOf);
  const nested = untracked.filter((path) => path.endsWith('/')).map((path) => path.slice(0, -1));
  return {
    tracked: tracked.map(pathOf),
    others: untracked.filter((path) => !path.endsWith('/')),
    folders: [...submodules, ...nested].filter((path) => isCheckout(join(folder, path))),
  };
}

/** To go on without git's answer would copy the files that it ignores. */
function askOrExplain(folder: string, args: string[], signal: AbortSignal, tolerate?: number): Promise<string> {
  return git(folder, args, signal, tolerate).catch((error: unknown) => {
    if (!(error instanceof ProgramFailed)) throw error;
    throw new PhpMatrixError('source', `git cannot list the files of ${folder}\n${indent(error.output)}`);
  });
}

/** Skips what git lists but the user has deleted. Links stay links, so a branch cannot pull in this machine's files. */
export function* readFiles(root: string, paths: readonly string[]): Generator<ArchiveFile> {
  for (const path of paths) {
    const file = join(root, path);
    const stats = lstatSync(file, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) yield { path, kind: 'symlink', content: readlinkSync(file, 'buffer') };
    if (stats?.isFile()) yield { path, kind: stats.mode & 0o100 ? 'executable' : 'file', content: readFileSync(file) };
  }
}

export interface Stamp {
  /** Changes when the file does. No program can set back the time of change that is a part of it. */
  readonly text: string;
  /** Some file systems keep times to two seconds. Until then, another edit could leave `text` as it is. */
  readonly settled: boolean;
}

const SETTLED_MS = 2100;

/** For those of the paths that exist. */
export function stampsOf(root: string, paths: readonly string[]): Map<string, Stamp> {
  const stamps = new Map<string, Stamp>();
  const now = Date.now();
  for (const path of paths) {
    const stats = lstatSync(`${root}/${path}`, { throwIfNoEntry: false });
    if (!stats) continue;
    const { size, ino, mtimeMs, ctimeMs } = stats;
    stamps.set(path, { text: `${size} ${ino} ${mtimeMs} ${ctimeMs}`, settled: now - ctimeMs > SETTLED_MS });
  }
  return stamps;
}
