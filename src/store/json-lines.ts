import { readFile } from 'node:fs/promises';
import { decodeText } from '../core/decode.js';
import { messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';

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
  const lines = content && decodeText(content).split('\n');
  if (dropLast) lines?.pop();
  return lines?.flatMap((line, index) => {
    if (line.trim() === '') return [];
    const entry = parseJson(line, `${path}:${index + 1}`) as Fields | null;
    if (!entry || !format.isValid(entry))
      throw damaged(`${path}:${index + 1}`, `the line is not an entry for a ${format.noun}`);
    return [entry];
  });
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
