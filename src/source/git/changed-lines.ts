import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import type { ChangedFile } from '../../coverage/patch.js';
import { describeSpec } from '../../matrix/source-spec.js';
import type { Tree } from '../tree.js';
import { git, listCommit, readBlobs } from './command.js';
import { commitIn, type GitOrigin } from './origin.js';

/** The commit at which a source left a ref. What has landed on that ref since is not the source's change. */
export interface Base {
  readonly repository: string;
  readonly commit: string;
}

export async function baseOf(origin: GitOrigin, ref: string, signal: AbortSignal, flag = '--diff'): Promise<Base> {
  const { repository, tip, spec } = origin;
  const named = await commitIn(origin, flag, ref, signal);
  const commit = (await git(repository, ['merge-base', named, tip], signal, 1)).trim();
  if (commit !== '') return { repository, commit };
  const hint = 'A shallow checkout needs "git fetch --unshallow" first, and actions/checkout needs "fetch-depth: 0".';
  throw new PhpMatrixError('usage', `${flag}: ${describeSpec(spec)} shares no history with "${ref}"`, hint);
}

/** Compares the files that are built, and not the checkout, which may have changed since. A moved file keeps its lines. */
export async function changedLines(
  tree: Pick<Tree, 'inputs' | 'read'>,
  { repository, commit }: Base,
  keeps: (path: string) => boolean,
  signal: AbortSignal,
): Promise<Map<string, ChangedFile>> {
  const before = await listCommit(repository, commit, signal);
  const now = [...tree.inputs].filter(([path, { id }]) => keeps(path) && before.get(path)?.id !== id);
  const paths = now.map(([path]) => path);
  const suffixes = new Set(paths.map(suffixOf));
  const old = [...before]
    .filter(([path]) => paths.includes(path) || (!tree.inputs.has(path) && suffixes.has(suffixOf(path))))
    .map(([path, input]) => ({ ...input, path }));
  if (paths.length === 0) return new Map();

  // Git is given numbers for names, so that none needs unquoting.
  const names = [...new Set([...paths, ...old.map(({ path }) => path)])];
  const texts = new Map<string, string>();
  const folder = await mkdtemp(join(tmpdir(), 'phpmatrix-diff-'));
  try {
    const sides = { old: readBlobs(repository, old, signal), new: tree.read(paths) };
    for (const [side, files] of Object.entries(sides)) {
      await mkdir(join(folder, side));
      for await (const { path, content } of files) {
        const text = content.toString('latin1').replaceAll('\r\n', '\n');
        if (side === 'new') texts.set(path, text);
        await writeFile(join(folder, side, String(names.indexOf(path))), text, 'latin1');
      }
    }
    const options =
      '--no-index --no-color --no-ext-diff --no-textconv --no-prefix --text -M -U0 --inter-hunk-context=0';
    const diff = await git(folder, ['diff', ...options.split(' '), 'old', 'new'], signal, 1);
    const changed = [...addedLines(diff)].map(([number, lines]) => [names[number] ?? '', lines] as const);
    return new Map(changed.map(([path, lines]) => [path, { text: texts.get(path) ?? '', lines }]));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function addedLines(diff: string): Map<number, number[]> {
  const files = new Map<number, number[]>();
  let file = -1;
  // No line of content can look like these, because each starts with a sign.
  for (const [, name, from, size = '1'] of diff.matchAll(
    /(?<=^|\n)(?:diff --git \S+ \w+\/(\d+)|@@ \S+ \+(\d+)(?:,(\d+))?)/g,
  )) {
    if (name !== undefined) file = Number(name);
    const lines = from === undefined ? [] : Array.from({ length: Number(size) }, (_, offset) => Number(from) + offset);
    if (lines.length > 0) files.set(file, (files.get(file) ?? []).concat(lines));
  }
  return files;
}

function suffixOf(path: string): string {
  return path.slice(path.lastIndexOf('.'));
}
