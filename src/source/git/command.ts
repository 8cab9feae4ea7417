import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ProgramOptions, runProgram, streamProgram } from '../../core/subprocess.js';
import type { ArchiveFile, FileKind } from '../../engine/archive.js';
import type { Input } from '../tree.js';

const KINDS: Readonly<Record<string, FileKind>> = { '100644': 'file', '100755': 'executable', '120000': 'symlink' };

/** In place of a user's settings that would break a repository of ours, run their hooks in it, or change what git prints. */
const SETTINGS = [
  ...['core.hooksPath=/dev/null', 'gc.auto=0', 'maintenance.auto=false', 'fetch.writeCommitGraph=false'],
  ...['clone.defaultRemoteName=origin', 'clone.rejectShallow=false', 'fetch.prune=false', 'fetch.pruneTags=false'],
  ...['color.ui=false', 'diff.algorithm=myers', 'diff.orderFile=/dev/null', 'i18n.logOutputEncoding=UTF-8'],
].flatMap((setting) => ['-c', setting]);

/** A user's settings may forbid git to find a bare repository by itself. */
function isBare(folder: string): boolean {
  const has = (name: string): boolean => existsSync(join(folder, name));
  return !has('.git') && ['HEAD', 'objects', 'refs'].every(has);
}

function invocation(folder: string, args: readonly string[], options: ProgramOptions): [string[], ProgramOptions] {
  // A git hook exports variables that would point every command at its own repository.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|PREFIX)$/.test(name),
  );
  // A server that stops answering would otherwise hold a fetch for ever.
  const patience = { GIT_HTTP_LOW_SPEED_LIMIT: '1', GIT_HTTP_LOW_SPEED_TIME: '300' };
  const env = {
    ...patience,
    ...Object.fromEntries(inherited),
    GIT_TERMINAL_PROMPT: '0',
    GIT_OPTIONAL_LOCKS: '0',
    LC_ALL: 'C',
    ...{ GIT_DEFAULT_HASH: 'sha1', GIT_DEFAULT_REF_FORMAT: 'files', GIT_TEMPLATE_DIR: '' },
  };
  // A user's working files may look like a repository, whose settings could then run a program.
  const readsFiles = ['ls-files', 'status', 'check-ignore'].includes(args[0] ?? '');
  const bare = !readsFiles && isBare(folder) ? ['--git-dir=.'] : [];
  return [['git', '-C', folder, ...bare, ...SETTINGS, ...args], { ...options, env }];
}

export function git(folder: string, args: readonly string[], signal: AbortSignal, tolerate?: number): Promise<string> {
  return runProgram(...invocation(folder, args, { signal, tolerate }));
}

/** The files of a commit. Submodules are left out. */
export async function listCommit(folder: string, commit: string, signal: AbortSignal): Promise<Map<string, Input>> {
  const listing = await git(folder, ['ls-tree', '-r', '-z', commit], signal);
  return new Map(
    listing.split('\0').flatMap((line) => {
      const [, mode = '', id = '', path = ''] = /^(\d+) blob (\w+)\t(.*)$/s.exec(line) ?? [];
      const kind = KINDS[mode];
      return kind ? [[path, { kind, id }] as const] : [];
    }),
  );
}

/**
 * The ids that these files of a checkout would be committed with. They differ from those of their bytes where git has
 * converted line ends or expanded `$Id$`. A file that git cannot tell of has none.
 */
export async function idsOnCommit(
  folder: string,
  paths: readonly string[],
  signal: AbortSignal,
): Promise<Map<string, string>> {
  const plain = paths.filter((path) => !/^"|[\r\n]/.test(path) && existsSync(join(folder, path)));
  if (plain.length === 0 || isBare(folder)) return new Map();
  const input = plain.map((path) => `${path}\n`).join('');
  const output = await runProgram(
    ...invocation(folder, ['hash-object', '--stdin-paths'], { input, signal, tolerate: 128 }),
  );
  return new Map(output.split('\n').flatMap((id, at) => (id ? [[plain[at] as string, id] as const] : [])));
}

/** Streams the content of these files out of a repository, with one process. */
export async function* readBlobs(
  folder: string,
  files: readonly (Input & { readonly path: string })[],
  signal: AbortSignal,
): AsyncGenerator<ArchiveFile> {
  const input = files.map(({ id }) => `${id}\n`).join('');
  let chunks: Buffer[] = [];
  let available = 0;
  let needed = 1;
  let next = 0;
  for await (const chunk of streamProgram(...invocation(folder, ['cat-file', '--batch'], { input, signal }))) {
    chunks.push(chunk);
    available += chunk.length;
    if (available < needed) continue;
    // Each reply is "<id> blob <size>\n<content>\n".
    let rest = Buffer.concat(chunks);
    for (let file = files[next]; file; file = files[next]) {
      const start = rest.indexOf('\n') + 1;
      const size = start === 0 ? 0 : Number(rest.toString('latin1', 0, start).split(' ')[2]);
      if (Number.isNaN(size)) throw new Error(`the cached repository ${folder} has lost ${file.path}`);
      needed = start === 0 ? rest.length + 1 : start + size + 1;
      if (rest.length < needed) break;
      yield { path: file.path, kind: file.kind, content: rest.subarray(start, start + size) };
      rest = rest.subarray(needed);
      next++;
    }
    [chunks, available] = [[rest], rest.length];
  }
}
