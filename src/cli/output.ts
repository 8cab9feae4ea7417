import { once } from 'node:events';
import { createWriteStream, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { errnoOf, messageOf, PhpMatrixError } from '../core/error.js';
import { createAtomically } from '../core/files/atomic-file.js';
import type { Io } from './io.js';

export function isStdout(name: string | undefined): name is '-' | undefined {
  return name === undefined || name === '-';
}

/** Writes to the file named with -o, whole or not at all, and gzipped if it ends in .gz. Without one, to stdout. */
export async function writeOutput(
  pieces: AsyncIterable<string>,
  name: string | undefined,
  { stdout, cwd, signal }: Io,
): Promise<void> {
  if (isStdout(name)) {
    for await (const piece of pieces) {
      // A reader that has left, such as `head`, wants no more.
      if (!stdout.writable) return;
      if (!stdout.write(piece)) await once(stdout, 'drain', { signal }).catch(() => signal.throwIfAborted());
    }
    return;
  }
  const path = resolve(cwd, name);
  const write = (to: string): Promise<void> => {
    const file = createWriteStream(to, { flags: 'a' });
    return name.endsWith('.gz') ? pipeline(pieces, createGzip(), file, { signal }) : pipeline(pieces, file, { signal });
  };
  try {
    // A device, a pipe or what the shell has opened must not be replaced by a file.
    const isOpen =
      /^\/(dev\/(std|fd\/)|proc\/)/.test(path) || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    await (isOpen ? write(path) : createAtomically(path, write));
  } catch (error) {
    if (!errnoOf(error)?.startsWith('E')) throw error;
    throw new PhpMatrixError('usage', `cannot write ${name}: ${messageOf(error)}`, 'Name another file with -o.');
  }
}
