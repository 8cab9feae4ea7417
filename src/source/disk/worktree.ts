import { existsSync } from 'node:fs';
import { keyOf } from '../../core/digest.js';
import { asError, PhpMatrixError } from '../../core/error.js';
import { isPhpSource } from '../../project/find-project.js';
import type { Revision } from '../../results/schemas/facts.js';
import { isBuildInput, namingPart, scratchFiles } from '../build-inputs.js';
import type { FetchContext } from '../context.js';
import { git } from '../git/command.js';
import { type Input, notPhp, type Tree } from '../tree.js';
import { isBuildProduct, isLitter } from './products.js';
import { readSnapshot, takeSnapshots } from './snapshots.js';
import { isCheckout, listWorktree, readFiles, stampsOf } from './worktree-files.js';

/** A folder as it stands, which is only ever read. */
export async function worktreeTree(root: string, context: FetchContext): Promise<Tree> {
  if (!existsSync(root))
    throw new PhpMatrixError('source', `there is no folder ${root}`, 'In a matrix file, paths start at its folder.');
  if (!isPhpSource(root)) throw notPhp(root);
  context.progress('reading the working tree');
  const { cacheDir } = context.settings;
  const [paths, status] = await Promise.all([
    listWorktree(root, context.signal, isBuildProduct, isLitter),
    checkoutState(root, context.signal).catch(asError),
  ]);
  // Where git fails at both, the listing's error says more.
  if (status instanceof Error) throw status;
  const files = [...stampsOf(root, paths)];
  const scratch = status ? scratchIn(root, status, new Set(paths)) : new Set();
  const isInput = (path: string): boolean => isBuildInput(path) && !scratch.has(path);
  const inputs = await takeSnapshots(root, new Map(files.filter(([path]) => isInput(path))), cacheDir);
  const stamps = new Map(
    files.flatMap(([path, { text, settled }]) => (isInput(path) ? [] : [[path, settled ? text : `${Date.now()}`]])),
  );
  const state = status && {
    commit: status.commit,
    changed: [...status.edited.filter(isInput), ...status.untracked.filter((path) => inputs.has(path))],
  };
  return {
    ...{ inputs, stamps, testFiles: [...stamps.keys()], regenerate: true },
    revision: revisionOf(state, inputs, context),
    *read(wanted) {
      for (const path of wanted) {
        const input = inputs.get(path);
        if (input) yield { path, kind: input.kind, content: readSnapshot(input, cacheDir) };
        else yield* readFiles(root, [path]);
      }
    },
  };
}

interface CheckoutState {
  readonly commit: string;
  /** The tracked files that differ from it. */
  readonly edited: readonly string[];
  readonly untracked: readonly string[];
}

async function checkoutState(root: string, signal: AbortSignal): Promise<CheckoutState | undefined> {
  // A new repository has no commit yet.
  const head = isCheckout(root)
    ? await git(root, ['rev-parse', '--verify', '--quiet', 'HEAD'], signal).catch(() => '')
    : '';
  if (head === '') return undefined;
  // Only git can tell: a checkout's files may differ from its blobs by line endings and filters.
  const status = await git(root, ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=all'], signal);
  const lines = status.split('\0').filter(Boolean);
  const paths = (isNew: boolean): string[] =>
    lines.filter((line) => line.startsWith('??') === isNew).map((line) => line.slice(3));
  // Git names a nested repository by its folder alone.
  const added = paths(true);
  const nested = added.filter((path) => path.endsWith('/'));
  const untracked = added.filter((path) => !path.endsWith('/'));
  return { commit: head.trim(), edited: [...paths(false), ...nested], untracked };
}

/** The matrix file counts among those that may name one, since a build's own commands stand there. */
function scratchIn(root: string, { edited, untracked }: CheckoutState, listed: ReadonlySet<string>): Set<string> {
  return scratchFiles(untracked.filter(isBuildInput), (loose) => {
    const naming = [...edited, ...untracked].filter(
      (path) => listed.has(path) && !loose.has(path) && (isBuildInput(path) || /\.ya?ml$/.test(path)),
    );
    return [...readFiles(root, naming)].map(({ path, content }) => namingPart(path, content.toString('latin1')));
  });
}

function revisionOf(
  state: { readonly commit: string; readonly changed: readonly string[] } | undefined,
  inputs: ReadonlyMap<string, Input>,
  context: FetchContext,
): Revision {
  const checksum = keyOf([...inputs]);
  if (!state) return { checksum };
  const { commit, changed } = state;
  for (const path of changed) {
    const [output, generator] = generatedFrom(path) ?? [];
    if (output && inputs.has(output) && !changed.includes(output)) {
      context.warn(
        `${path} has changed but ${output} has not, so the build ignores the change. Regenerate it with "${generator}".`,
      );
    }
  }
  return { commit, checksum, dirty: changed.length > 0 };
}

/** php-src commits these outputs, and `make` does not remake them, or not without a PHP that is already built. */
function generatedFrom(path: string): [output: string, generator: string] | undefined {
  if (path.endsWith('.stub.php')) return [path.replace(/\.stub\.php$/, '_arginfo.h'), `php build/gen_stub.php ${path}`];
  if (/^ext\/date\/lib\/.*\.re$/.test(path)) return [path.replace(/re$/, 'c'), 're2c'];
  return /^Zend\/zend_vm_(def\.h|execute\.skl)$/.test(path)
    ? ['Zend/zend_vm_execute.h', 'php Zend/zend_vm_gen.php']
    : undefined;
}
