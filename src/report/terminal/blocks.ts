// The pieces that terminal reports are made of.

import { relative } from 'node:path';
import { type CellError, indent } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { LeftOut } from '../../results/schemas/run-record.js';
import { type Paint, printable, table } from '../text.js';

const SHOWN = { lines: 30, lineLength: 300 };

export function paragraphs(parts: readonly (string | false | undefined)[]): string {
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** Lines under a title, or nothing if there are none. */
export function section(title: string, lines: readonly string[], paint: Paint): string | false {
  return lines.length > 0 && [paint('bold', title), ...lines].join('\n');
}

/** Text from tests, aligned in columns, a line for each row. */
export function rows(cells: readonly (readonly string[])[]): string[] {
  if (cells.length === 0) return [];
  return table(cells.map((row) => row.map((text) => printable(text).replaceAll('\n', ' ')))).split('\n');
}

/** A path from `cwd`, if it is below that. */
export function shownPath(path: string, cwd: string): string {
  return printable(relative(cwd, path).startsWith('..') ? path : relative(cwd, path) || '.');
}

/** The bar also keeps a test's output from starting a line, where a CI system would read "::" as a command. */
export function barred(lines: readonly string[], paint: Paint): string[] {
  return lines.map((line) => `  ${paint('dim', '|')} ${line}`);
}

/** The start of one of the runner's diffs, in colour. */
export function diffLines(diff: string | undefined, paint: Paint): string[] {
  const lines = diff ? printable(diff).trimEnd().split('\n') : [];
  const shown = lines.slice(0, SHOWN.lines).map((whole) => {
    const line = whole.length > SHOWN.lineLength ? `${whole.slice(0, SHOWN.lineLength)}…` : whole;
    const sign = /^\d+([-+])/.exec(line)?.[1];
    return sign ? paint(sign === '-' ? 'red' : 'green', line) : line;
  });
  return lines.length > shown.length
    ? [...shown, paint('dim', `… ${count(lines.length - shown.length, 'more line')}`)]
    : shown;
}

/** Rows of `Label  text`, where further lines of the text stay in its column. */
export function labelled(
  entries: readonly (readonly [label: string, text: string | false | undefined])[],
  width = 10,
): string {
  return entries
    .flatMap(([label, text]) =>
      text ? [`  ${label.padEnd(width)}${printable(text).replaceAll('\n', `\n${' '.repeat(width + 2)}`)}`] : [],
    )
    .join('\n');
}

/** The cells that were left out, and why. */
export function leftOutLines(
  { leftOut: cells = [] }: { readonly leftOut?: readonly LeftOut[] },
  paint: Paint,
): string | false {
  return section('Left out', rows(cells.map(({ id, reason }) => [id, reason])), paint);
}

export function warningLines(warnings: readonly string[], paint: Paint): string {
  return warnings.map((warning) => `${paint('yellow', 'Warning')} ${printable(warning)}`).join('\n');
}

/** Each distinct error once, with the cells that it stopped. */
export function errorBlocks<T extends CellError>(
  errors: readonly T[],
  paint: Paint,
  logOf: (error: T) => string | undefined = () => undefined,
): string[] {
  const groups = new Map<string, T[]>();
  for (const error of errors) {
    const text = [error.message, error.hint].filter(Boolean).join('\n');
    groups.set(text, [...(groups.get(text) ?? []), error]);
  }
  return [...groups].map(([text, all]) => {
    const log = all[0] && logOf(all[0]);
    const cells = all.map(({ cell }) => cell).join(', ');
    return `${paint('red', 'ERROR')} ${paint('bold', cells)}\n${indent(printable(text) + (log ? `\nWhole log: ${log}` : ''))}`;
  });
}
