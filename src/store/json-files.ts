import { readFile } from 'node:fs/promises';
import type { z } from 'zod';
import { messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { decodeText } from '../core/text/decode.js';

export function jsonLines(entries: readonly unknown[]): string {
  return entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');
}

/** `undefined` if there is no such file. `dropLast` is for one whose writer may have been killed in mid-line. */
export async function readJsonLines<T>(
  path: string,
  noun: string,
  schema: z.ZodType<T>,
  dropLast = false,
): Promise<T[] | undefined> {
  const content = await unlessMissing(readFile(path));
  if (!content) return undefined;
  const lines = decodeText(content).split('\n');
  if (dropLast) lines.pop();
  const entries: T[] = [];
  let number = 0;
  try {
    for (const line of lines) {
      number++;
      if (line.trim() === '') continue;
      const entry = JSON.parse(line) as unknown;
      if (!schema.safeParse(entry).success) throw new Error(`the line is not an entry for a ${noun}`);
      entries.push(entry as T);
    }
  } catch (error) {
    throw damaged(`${path}:${number}`, messageOf(error));
  }
  return entries;
}

export function parseJson(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw damaged(place, messageOf(error));
  }
}

export function damaged(place: string, problem: string): PhpMatrixError {
  return new PhpMatrixError('usage', `${place}  ${problem}`, 'The file is damaged. Restore it, or run again.');
}

export class NewerFormat extends PhpMatrixError {}

/** Reads a file that says its own format. `what` it is goes into the error. Fields that the schema lacks are kept. */
export async function readVersioned<T>(path: string, format: number, what: string, schema: z.ZodType<T>): Promise<T> {
  const data = parseJson(decodeText(await readFile(path)), path) as { readonly format?: unknown } | null;
  if (typeof data?.format === 'number' && data.format > format) {
    const message = `${path} has format ${data.format}, and this version reads up to ${format}`;
    throw new NewerFormat('usage', message, 'Upgrade phpmatrix.');
  }
  if (data?.format !== format)
    throw new PhpMatrixError('usage', `${path} is not ${what}`, 'Name a folder that phpmatrix wrote.');
  const [issue] = schema.safeParse(data).error?.issues ?? [];
  if (issue) throw damaged(path, `"${issue.path.join('.')}" is not as in ${what}`);
  return data as T;
}
