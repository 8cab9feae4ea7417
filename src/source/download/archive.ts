import { stat } from 'node:fs/promises';
import { sha256OfFile } from '../../core/digest.js';
import { PhpMatrixError, unlessMissing } from '../../core/error.js';
import type { FetchContext } from '../context.js';
import type { Tree } from '../tree.js';
import { unpackedTree } from './unpacked.js';

export async function archiveTree(path: string, context: FetchContext): Promise<Tree> {
  if (!(await unlessMissing(stat(path)))?.isFile()) {
    throw new PhpMatrixError('source', `there is no archive ${path}`, 'In a matrix file, paths start at its folder.');
  }
  return unpackedTree(await sha256OfFile(path), async () => path, context);
}
