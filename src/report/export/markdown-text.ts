// Text from tests only ever goes into code, where Markdown has no markup and GitHub makes no link or mention.

import { printable } from '../text.js';

export function code(text: string): string {
  const content = printable(text).replace(/[\n\t]/g, ' ');
  const fence = fenceFor(content, 1);
  const space = /^[` ]|[` ]$|^$/.test(content) ? ' ' : '';
  return `${fence}${space}${content}${space}${fence}`;
}

export function codeBlock(text: string, language = ''): string {
  const content = printable(text).trimEnd();
  const fence = fenceFor(content, 3);
  return `${fence}${language}\n${content}\n${fence}`;
}

/** For our own sentences, which may hold a name that the user chose. */
export function prose(text: string): string {
  return printable(text)
    .replaceAll('\n', ' ')
    .replace(/[\\`*_[\]<>~$&#!]/g, '\\$&')
    .replaceAll('@', '@\u200b');
}

/** The first row is the heading. Cells are Markdown already. */
export function markdownTable([head = [], ...rows]: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n');
}

function fenceFor(text: string, shortest: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), shortest));
}
