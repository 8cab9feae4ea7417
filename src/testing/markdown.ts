import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../core/files/package-files.js';

export const MADE_FROM = '`npm run schema` makes it from';

export const code = (text: string): string => `\`${text}\``;

export function markdownTable(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [head, head.map(() => '---'), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

/** The text of every page of the manual, by its path from the root. */
export function manualPages(): Map<string, string> {
  const docs = readdirSync(packageFile('docs')).filter((name) => name.endsWith('.md'));
  const paths = ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)];
  return new Map(paths.map((path) => [path, readFileSync(packageFile(path), 'utf8')]));
}

/** The contents of the fenced blocks in this language. */
export function blocksOf(text: string, language: string): string[] {
  return [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].flatMap(([, own, body = '']) => (own === language ? body : []));
}
