import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { type DiskFile, statOrNothing } from '../core/files/disk-files.js';
import { decodeText } from '../core/text/decode.js';
import { filesBeside } from '../suite/selection/disk-tests.js';

/** PHP code to run in every cell. */
export interface Script {
  readonly name: string;
  readonly content: Buffer;
  /** The files that it may include, by their path from its folder. */
  readonly beside: readonly DiskFile[];
}

/** Code as `php -r` takes it, or a whole script. The last semicolon may be left out. */
export function snippet(code: Buffer): Script {
  const text = asPhpReadsIt(code).toString('latin1');
  if (text.trim() === '')
    throw new PhpMatrixError('usage', 'there is no code to run', 'Give a snippet or a file, or pipe code in.');
  const isWhole = /^(#![^\n]*\n)?\s*<\?(php\b|=)/i.test(text);
  const whole = isWhole ? text : `<?php ${text}${/\?>[^'"]*$/.test(text) ? '' : '\n;'}`;
  return { name: 'eval.php', content: Buffer.from(whole, 'latin1'), beside: [] };
}

/** The file of that name, or else the argument as code. */
export async function scriptOf(argument: string, cwd: string): Promise<Script> {
  const path = resolve(cwd, argument);
  const stats = argument === '' ? undefined : statOrNothing(path);
  if (!stats && !/^[^\n;()$'"]+\.(php|phpt|inc)$/.test(argument)) return snippet(Buffer.from(argument));
  if (path.endsWith('.phpt'))
    throw new PhpMatrixError('usage', `${argument} is a test`, 'Run it with "phpmatrix repro".');
  const content = await readFile(path).catch((error: unknown) => {
    throw new PhpMatrixError(
      'usage',
      stats ? `cannot read ${argument}: ${messageOf(error)}` : `there is no file ${argument}`,
      'Check the path.',
    );
  });
  if (!stats?.isFile()) return snippet(content);
  return { name: basename(path), content: asPhpReadsIt(content), beside: neighbours(path) };
}

/** PHP would print a byte-order mark, and the whole of a UTF-16 file. Other bytes are the script's own business. */
function asPhpReadsIt(content: Buffer): Buffer {
  if (/^(\xff\xfe|\xfe\xff|\0[^\0]|[^\0]\0)/.test(content.toString('latin1', 0, 2)))
    return Buffer.from(decodeText(content));
  return content.toString('hex', 0, 3) === 'efbbbf' ? content.subarray(3) : content;
}

function neighbours(path: string): DiskFile[] {
  try {
    return filesBeside(path);
  } catch {
    // A script in a crowded folder runs alone, and PHP names any file that it misses.
    return [];
  }
}
