import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { shownPath } from '../../report/terminal/blocks.js';
import { printable } from '../../report/text.js';
import type { Schedule } from '../../workflow/nightly/schedule.js';
import { packOwnCommand } from '../../workflow/pipeline/own-package.js';
import type { Context } from '../io.js';

/** Writes files into a folder, unless one of them is there, and says what is left to do. */
export async function writeNewFiles(
  folder: string,
  { files, ownCopy, steps }: Schedule,
  { cwd, stdout }: Context,
): Promise<void> {
  const paths = Object.keys(files).map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken)
    throw new PhpMatrixError('usage', `${shownPath(taken, cwd)} already exists`, 'Edit it, or remove it first.');
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text, { flag: 'wx' });
  }
  if (ownCopy) await writeAtomically(join(folder, ownCopy), await packOwnCommand());
  const lines = [
    `Wrote ${paths.map((path) => shownPath(path, cwd)).join(' and ')}. Next:`,
    ...(ownCopy
      ? [
          `  Commit it with the matrix file and ${shownPath(join(folder, ownCopy), cwd)}, the copy of phpmatrix that its jobs install.`,
        ]
      : []),
    ...steps.map((step) => `  ${step}`),
  ];
  stdout.write(`${printable(lines.join('\n'))}\n`);
}
