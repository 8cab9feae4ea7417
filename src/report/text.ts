import { isUtf8 } from 'node:buffer';
import { styleText } from 'node:util';
import stringWidth from 'string-width';
import { count } from '../core/text/quantity.js';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow';
export type Paint = (style: Style, text: string) => string;

export function painter(colour: boolean): Paint {
  // The caller has looked at the stream, which need not be stdout.
  return (style, text) => (colour ? styleText(style, text, { validateStream: false }) : text);
}

/** Controls, what reorders the text around it, and what XML forbids. */
const UNPRINTABLE = /(?![\n\t])[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const HIGH_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Shows control characters as `\x1b`, so that text from a test or a tool cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** Printable text for any bytes. Those that are not UTF-8 are shown as `\xff`, since a test may be about them. */
export function readable(bytes: Buffer): string {
  if (isUtf8(bytes)) return printable(bytes.toString());
  const decode = (match: string): string => {
    const sequence = Buffer.from(match, 'latin1');
    return isUtf8(sequence) ? sequence.toString() : [...match].map(escaped).join('');
  };
  return printable(bytes.toString('latin1').replace(HIGH_BYTES, decode));
}

/** The start of a long text. */
export function clipped(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}\n… ${count(text.length - length, 'more character')}`;
}

/** Breaks what GitHub Actions or Azure Pipelines would take for a command in a job's log. */
export function withoutCommands(text: string): string {
  return text.replace(/^(\s*):(?=:)/gm, '$1\\x3a').replace(/#(?=#(?:vso)?\[)/g, '\\x23');
}

/** JSON with the same value, in which a terminal or a job's log finds nothing to obey. */
export function jsonText(data: unknown, indent?: number): string {
  const unsafe = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/g;
  return JSON.stringify(data, null, indent).replace(
    unsafe,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function escaped(character: string): string {
  const code = character.charCodeAt(0);
  return code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`;
}

/** Aligns rows, which may be painted, into columns. */
export function table(rows: readonly (readonly string[])[], prefix = '  '): string {
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => stringWidth(row[column] ?? ''))));
  const pad = (text: string, column: number): string =>
    text + ' '.repeat(Math.max(0, (widths[column] ?? 0) - stringWidth(text)));
  return rows.map((row) => (prefix + row.map(pad).join('   ')).trimEnd()).join('\n');
}
