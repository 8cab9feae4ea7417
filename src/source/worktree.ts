import { randomBytes } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blobId, keyOf } from '../core/digest.js';
import { PhpMatrixError } from '../core/error.js';
import { isPhpSource } from '../matrix/project.js';
import type { FetchContext } from './context.js';
import { git } from './git-command.js';
import { isBuildProduct } from './products.js';
import { type Input, isBuildInput, notPhp, type Revision, type Tree } from './tree.js';
import { isCheckout, listWorktree, readFiles } from './worktree-files.js';

/**
 * A folder as it stands, which is only ever read. Its build inputs are copied to the cache as they are hashed,
 * so an edit during the run cannot end up in an image under the wrong key.
 */
export async function worktreeTree(root: string, context: FetchContext): Promise<Tree> {
  if (!existsSync(root))
    throw new PhpMatrixError('source', `there is no folder ${root}`, 'In a matrix file, paths start at its folder.');
  if (!isPhpSource(root)) throw notPhp(root);
  context.progress('reading the working tree');
  const snapshots = join(context.settings.cacheDir, 'snapshots');
  mkdirSync(snapshots, { recursive: true });

  const paths = await listWorktree(root, context.signal);
  const inputs = new Map<string, Input>();
  for (const { path, kind, content: written } of readFiles(root, paths.filter(isBuildInput))) {
    const content = asCommitted(written);
    const id = blobId(content);
    keep(join(snapshots, id), content);
    inputs.set(path, { kind, id });
  }
  return {
    inputs,
    testFiles: paths.filter((path) => !isBuildInput(path) && lstatSync(join(root, path), { throwIfNoEntry: false })),
    regenerate: true,
    revision: await revisionOf(root, inputs, context),
    *read(wanted) {
      for (const path of wanted) {
        const input = inputs.get(path);
        if (input) yield { path, kind: input.kind, content: readFileSync(join(snapshots, input.id)) };
        else yield* readFiles(root, [path]);
      }
    },
  };
}

/** Undoes git's expansion of `$Id$`, which php-src turns on, so that a clean checkout shares its commit's build. */
function asCommitted(content: Buffer): Buffer {
  if (!content.includes('$Id: ')) return content;
  return Buffer.from(content.toString('latin1').replace(/\$Id: [0-9a-f]{40} \$/g, '$$Id$$'), 'latin1');
}

function keep(path: string, content: Buffer): void {
  if (statSync(path, { throwIfNoEntry: false })?.size === content.length) return;
  const temporary = `${path}.${randomBytes(4).toString('hex')}.part`;
  writeFileSync(temporary, content);
  renameSync(temporary, path);
}

async function revisionOf(root: string, inputs: ReadonlyMap<string, Input>, context: FetchContext): Promise<Revision> {
  const checksum = keyOf([...inputs]);
  // A new repository has no commit yet.
  const head = isCheckout(root)
    ? await git(root, ['rev-parse', '--verify', '--quiet', 'HEAD'], context.signal).catch(() => '')
    : '';
  if (head === '') return { checksum };
  // Only git can tell: a checkout's files may differ from its blobs by line endings and filters.
  const status = await git(
    root,
    ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=all'],
    context.signal,
  );
  const changed = status
    .split('\0')
    .map((line) => line.slice(3))
    .filter((path) => isBuildInput(path) && !isBuildProduct(path));
  for (const path of changed) {
    const [output, generator] = generatedFrom(path) ?? [];
    if (output && inputs.has(output) && !changed.includes(output)) {
      context.warn(
        `${path} has changed but ${output} has not, so the build ignores the change. Regenerate it with "${generator}".`,
      );
    }
  }
  return { commit: head.trim(), checksum, dirty: changed.length > 0 };
}

/** php-src commits these outputs, and `make` does not remake them, or not without a PHP that is already built. */
function generatedFrom(path: string): [output: string, generator: string] | undefined {
  if (path.endsWith('.stub.php')) return [path.replace(/\.stub\.php$/, '_arginfo.h'), `php build/gen_stub.php ${path}`];
  if (/^ext\/date\/lib\/.*\.re$/.test(path)) return [path.replace(/re$/, 'c'), 're2c'];
  return /^Zend\/zend_vm_(def\.h|execute\.skl)$/.test(path)
    ? ['Zend/zend_vm_execute.h', 'php Zend/zend_vm_gen.php']
    : undefined;
}
