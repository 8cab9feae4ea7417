import { oncePerKey } from '../../core/async/once.js';
import { blobId, keyOf, sha256OfFile } from '../../core/digest.js';
import { packageVersion } from '../../core/files/package-files.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import { coversCell, type KnownFailure } from '../../matrix/definition/known-failures.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { packagesOfBuild, recipeFor } from '../../php/build/recipe.js';
import { isLocked } from '../../php/composer-install.js';
import type { Session } from '../../runtime/session.js';
import { fitCell, type SourceWithTests } from '../../runtime/sources.js';
import type { ProjectFiles } from '../../source/disk/project-files.js';

/** Gives the hash of all that decides a cell's results. It needs no build, and so leaves out Debian's own updates. */
export function inputsOf(
  { timeout, stretchTimeout, project }: Session,
  coverage: Matrix['coverage'],
  known: readonly KnownFailure[],
): (cell: Cell, prepared: SourceWithTests) => Promise<string> {
  const once = oncePerKey<string>();
  return async (cell, prepared) => {
    const { id, target, mode, extensions, services } = await fitCell(cell, prepared, project?.subject);
    const { version, capabilities } = prepared.source;
    const later = target.build.packages.slice(packagesOfBuild(target).length);
    return keyOf([
      await once(sourceKeyOf(target), () => filesKey(prepared, target.source.kind === 'worktree')),
      [
        target.source.kind === 'installed' ? [target.source, target.build] : recipeFor(target, version, capabilities),
        target.distro,
        target.build.image,
      ],
      [mode, extensions, services, timeout, stretchTimeout, coverage, packageVersion()],
      ...(later.length > 0 ? [later] : []),
      known.filter((entry) => coversCell(entry, id)),
      ...(project ? [await once('/project', () => projectKey(project))] : []),
    ]);
  };
}

/** A working tree's revision says nothing of its tests. */
async function filesKey({ source: { tree }, selection }: SourceWithTests, isWorktree: boolean): Promise<string> {
  const files: string[] = [];
  for await (const { path, content } of tree.read(isWorktree ? tree.testFiles : [])) files.push(path + blobId(content));
  for (const { path, source } of selection.copies) files.push(path + (await sha256OfFile(source)));
  return keyOf([tree.revision, [...selection.tests], selection.whole, files.sort()]);
}

/** Dependencies that no lock file fixes may change any day. */
async function projectKey({ subject, tree, needs }: ProjectFiles): Promise<string> {
  const vendor: string[] = [];
  for await (const { path, content } of tree.read(tree.testFiles)) vendor.push(path + blobId(content));
  const day = subject.install && !isLocked(subject.install, tree) && new Date().toISOString().slice(0, 10);
  return keyOf([subject, tree.revision, needs.map(([, { revision }]) => revision), vendor, day]);
}
