import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { decodeText } from '../../core/text/decode.js';
import { damaged, parseJson } from '../json-lines.js';

/** A night's message that a channel has yet to get. It has no address or password. */
export interface Pending {
  readonly night: string;
  /** `mail`, or a webhook's variable with a `$` before it. */
  readonly channel: string;
  /** The recipients that are left, if a mail reached the others. */
  readonly to?: readonly string[];
  /** The time until which the service asked to be left alone. */
  readonly notBefore?: number;
}

const OUTBOX = z.array(
  z.object({
    night: z.string(),
    channel: z.string(),
    to: z.array(z.string()).optional(),
    notBefore: z.number().optional(),
  }),
);

const pathIn = (folder: string): string => join(folder, 'outbox.json');

export async function readOutbox(folder: string, warn: (message: string) => void): Promise<Pending[]> {
  const content = await unlessMissing(readFile(pathIn(folder)));
  try {
    const { data } = OUTBOX.safeParse(content ? parseJson(decodeText(content), pathIn(folder)) : []);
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
