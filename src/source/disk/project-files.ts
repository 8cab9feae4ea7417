import { existsSync, lstatSync, readdirSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { blobId, keyOf } from '../../core/digest.js';
import { PhpMatrixError } from '../../core/error.js';
import { DISK_LIMIT, listDiskFiles } from '../../core/files/disk-files.js';
import { isInside, slashed } from '../../core/files/paths.js';
import { bytes, count } from '../../core/text/quantity.js';
import type { ArchiveFile } from '../../engine/archive.js';
import type { Module } from '../../project/modules.js';
import type { Subject } from '../../project/subject.js';
import type { Revision } from '../../results/schemas/facts.js';
import { git } from '../git/command.js';
import type { Input, Tree } from '../tree.js';
import { isLitter, isPhpizeProduct } from './products.js';
import { isCheckout, listWorktree, readFiles } from './worktree-files.js';

/** A subject's files, as they were when the command began. */
export interface ProjectFiles {
  readonly subject: Subject;
  /** Its `inputs` are the project's own files, and its `testFiles` those of a vendor folder that is used. */
  readonly tree: Tree;
  readonly needs: readonly (readonly [Module, Tree])[];
}

export async function readProject(subject: Subject, signal: AbortSignal): Promise<ProjectFiles> {
  const { root, extension, vendor, install } = subject;
  const own = await folderTree(root, extension?.folder, vendor, signal);
  const installed = install ? new Map<string, string>() : vendorFiles(root, vendor);
  const tree: Tree = {
    ...own,
    testFiles: [...installed.keys()],
    *read(paths) {
      for (const path of paths) {
        const source = installed.get(path);
        if (source === undefined) yield* own.read([path]);
        else for (const file of readFiles('', [source])) yield { ...file, path };
      }
    },
  };
  const needs = subject.needs.map(
    async (module) => [module, await folderTree(module.folder, module.folder, 'vendor', signal)] as const,
  );
  return { subject, tree, needs: await Promise.all(needs) };
}

/** The content is held in memory, so that every cell tests the same files, whatever is edited meanwhile. */
async function folderTree(
  root: string,
  extension: string | undefined,
  vendor: string,
  signal: AbortSignal,
): Promise<Omit<Tree, 'read'> & { read(paths: readonly string[]): ArchiveFile[] }> {
  const home =
    extension === undefined ? undefined : slashed(join(relative(root, extension), '/')).replace(/^\.?\//, '');
  const isProduct = (path: string): boolean =>
    isLitter(path) ||
    /(^|\/)node_modules\//.test(path) ||
    `${path}/`.startsWith(`${vendor}/`) ||
    (home !== undefined && path.startsWith(home) && isPhpizeProduct(path.slice(home.length)));
  const paths = await listWorktree(root, signal, isProduct);
  checkSize(root, paths);
  const files = new Map([...readFiles(root, paths)].map((file) => [file.path, file]));
  const inputs = new Map([...files].map(([path, { kind, content }]) => [path, { kind, id: blobId(content) }]));
  return {
    inputs,
    testFiles: [],
    regenerate: false,
    revision: await revisionOf(root, inputs, isProduct, signal),
    read: (wanted) => wanted.flatMap((path) => files.get(path) ?? []),
  };
}

function checkSize(root: string, paths: readonly string[]): void {
  const sizeOf = (path: string): number => lstatSync(join(root, path), { throwIfNoEntry: false })?.size ?? 0;
  if (paths.length <= DISK_LIMIT.files && paths.reduce((sum, path) => sum + sizeOf(path), 0) <= DISK_LIMIT.bytes)
    return;
  const message = `${root} holds more than ${count(DISK_LIMIT.files, 'file')} or ${bytes(DISK_LIMIT.bytes)}, too much to copy in`;
  throw new PhpMatrixError('usage', message, 'In a git checkout, what .gitignore names is left out.');
}

async function revisionOf(
  root: string,
  inputs: ReadonlyMap<string, Input>,
  isProduct: (path: string) => boolean,
  signal: AbortSignal,
): Promise<Revision> {
  const checksum = keyOf([...inputs]);
  const ask = (...args: string[]): Promise<string> => git(root, args, signal);
  const head = isCheckout(root) ? await ask('rev-parse', '--verify', '--quiet', 'HEAD').catch(() => '') : '';
  if (head === '') return { checksum };
  const status = await ask('status', '--porcelain', '-z', '--no-renames', '--untracked-files=all');
  const counts = (line: string): boolean =>
    inputs.has(line.slice(3)) || (/^.?D/.test(line) && !isProduct(line.slice(3)));
  return { commit: head.trim(), checksum, dirty: status.split('\0').some(counts) };
}

/** Each file's place on disk, by its path in the project. A link to a package outside the project is followed. */
function vendorFiles(root: string, vendor: string): Map<string, string> {
  const files = new Map<string, string>();
  const realRoot = realpathSync(root);
  const visit = (path: string): void => {
    const source = join(root, path);
    const stats = lstatSync(source);
    const target = stats.isSymbolicLink() && existsSync(source) ? realpathSync(source) : undefined;
    if (target && (!isInside(realRoot, target) || isAbsolute(readlinkSync(source)))) {
      if (!statSync(target).isDirectory()) files.set(path, target);
      else if (path === vendor) for (const name of readdirSync(source)) visit(`${path}/${name}`);
      else
        for (const file of listDiskFiles(target, { recursive: true }) ?? [])
          files.set(`${path}/${file.path}`, realpathSync(file.source));
    } else if (!stats.isDirectory()) files.set(path, source);
    else for (const name of readdirSync(source).sort()) if (name !== '.git') visit(`${path}/${name}`);
  };
  if (existsSync(join(root, vendor)) && isInside(root, join(root, vendor))) visit(vendor);
  return files;
}
