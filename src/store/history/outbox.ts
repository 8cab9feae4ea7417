import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { decodeText } from '../../core/text/decode.js';
import type { Pending } from '../../results/schemas/night.js';
import { PENDING } from '../../results/schemas/night.js';
import { damaged, parseJson } from '../json-files.js';

const pathIn = (folder: string): string => join(folder, 'outbox.json');

export async function readOutbox(folder: string, warn: (message: string) => void): Promise<Pending[]> {
  const content = await unlessMissing(readFile(pathIn(folder)));
  try {
    const { data } = PENDING.array().safeParse(content ? parseJson(decodeText(content), pathIn(folder)) : []);
    if (data) return data;
    throw damaged(pathIn(folder), 'it is not a list of notifications');
  } catch (error) {
    warn(`the notifications that were waiting are lost: ${messageOf(error)}`);
    return [];
  }
}

export function saveOutbox(folder: string, pending: readonly Pending[]): Promise<void> {
  if (pending.length === 0) return rm(pathIn(folder), { force: true });
  return writeAtomically(pathIn(folder), `${JSON.stringify(pending, null, 2)}\n`);
}
