import { readFile } from 'node:fs/promises';
import { messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { decodeText } from '../core/text/decode.js';

export type Fields = Readonly<Record<string, unknown>>;

export interface LineFormat<T> {
  /** What a line is an entry for. */
  readonly noun: string;
  readonly isValid: (entry: Fields) => entry is Fields & T;
}

export function jsonLines(entries: readonly unknown[]): string {
  return entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');
}

/** `undefined` if there is no such file. `dropLast` is for one whose writer may have been killed in mid-line. */
export async function readJsonLines<T>(
  path: string,
  format: LineFormat<T>,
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
      const entry = JSON.parse(line) as Fields | null;
      if (!entry || !format.isValid(entry)) throw new Error(`the line is not an entry for a ${format.noun}`);
      entries.push(entry);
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
