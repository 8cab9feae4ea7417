import { readFile, stat } from 'node:fs/promises';
import { messageOf, PhpMatrixError, unlessMissing } from '../error.js';
import { decodeText } from '../text/decode.js';

const MAX_FILE_BYTES = 1_000_000;

/** The text of a file that the user wrote. `kind` is what it is, and `hint` the remedy if there is none. */
export async function readOwnFile(
  path: string,
  name: string,
  kind: string,
  hint: string,
  limit = MAX_FILE_BYTES,
): Promise<string> {
  const stats = await unlessMissing(stat(path));
  if (!stats || stats.isDirectory()) throw new PhpMatrixError('usage', `there is no ${kind} ${name}`, hint);
  if (stats.size > limit) {
    throw new PhpMatrixError(
      'usage',
      `${name} is over ${limit / 1_000_000} MB, too large for a ${kind}`,
      'Check the path.',
    );
  }
  const content = await readFile(path).catch((error: unknown) => {
    throw new PhpMatrixError('usage', `cannot read ${name}: ${messageOf(error)}`, 'Check its permissions.');
  });
  return decodeText(content);
}
