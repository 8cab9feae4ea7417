import { existsSync } from 'node:fs';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Writing } from '../../analysis/causes/findings.js';
import { errnoOf, messageOf, unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import type { Project } from '../../project/find-project.js';
import type { BuiltCell } from '../../runtime/cell-runtime.js';
import { proposalPath } from '../../store/paths.js';
import { pathOf } from '../../suite/selection/test-files.js';
import type { Draft } from './proposal.js';

/** A test as one cell had it, and the proven files that replace it there: its own first. */
export interface Version {
  readonly built: BuiltCell;
  readonly content: Buffer;
  readonly drafts: readonly Draft[];
}

/** Puts proven drafts in place of the user's file, only ever over the very bytes that were tested. */
export async function writeDrafts(
  test: string,
  versions: readonly Version[],
  project: Project,
  folder: string,
): Promise<Writing> {
  let notWritten = 'the test is not a file on this machine';
  for (const { built, content, drafts } of versions) {
    for (const home of homesOf(test, built, project)) {
      const present = await unlessMissing(readFile(home));
      if (!present) continue;
      const outcome = present.equals(content) ? await replace(home, drafts) : `${home} is not the file that was tested`;
      if (typeof outcome !== 'string') return { written: outcome };
      notWritten = outcome;
    }
  }
  const drafts = versions[0]?.drafts ?? [];
  for (const { name, content } of drafts) await writeAtomically(proposalPath(folder, name), content);
  return { notWritten, proposed: drafts.map(({ name }) => proposalPath(folder, name)) };
}

function homesOf(test: string, { cell, selection }: BuiltCell, project: Project): string[] {
  const path = pathOf(selection, test) ?? test;
  const copy = selection.copies.find((file) => file.path === path);
  if (copy) return [copy.source];
  const { source } = cell.target;
  const roots = [
    ...(project.kind === 'php-src' ? [project.root] : []),
    ...(source.kind === 'worktree' ? [source.path] : []),
  ];
  return roots.map((root) => join(root, path));
}

/** Gives the files written, or why there are none. */
async function replace(home: string, [own, twin]: readonly Draft[]): Promise<string[] | string> {
  const twinPath = twin && join(dirname(home), basename(twin.name));
  if (twinPath && existsSync(twinPath)) return `${twinPath} already exists`;
  const made: string[] = [];
  try {
    const { mode } = await stat(home);
    if (twinPath) await writeFile(twinPath, twin.content, { flag: 'wx', mode }).then(() => made.push(twinPath));
    await writeAtomically(home, own?.content ?? '');
    return [home, ...made];
  } catch (error) {
    if (!errnoOf(error)) throw error;
    for (const path of made) await rm(path);
    return messageOf(error);
  }
}
