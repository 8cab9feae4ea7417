import picomatch from 'picomatch';
import { readOwnFile } from '../../core/files/own-file.js';
import { FAULTS } from '../../results/endings.js';
import { parseYaml } from './read-yaml.js';
import { list, matching, requiring, section } from './schema-parts.js';

export interface KnownFailure {
  /** Files, folders or globs as results name them, or cases. */
  readonly test: readonly string[];
  /** Globs on cell ids. Without them, every cell. */
  readonly cell?: readonly string[];
  /** Which of those it excuses too. */
  readonly kind?: readonly string[];
  readonly reason: string;
}

/** `name` is how problems refer to the file. */
export async function readKnownFailures(path: string, name: string): Promise<KnownFailure[]> {
  const entry = section({
    test: list(matching(/\S/, 'a test', 'Name a file, a folder or a glob.'), 1),
    cell: list(matching(/^\S+$/, "a cell's id or glob", 'Write it as "*-i386", and several as a list.'), 1),
    kind: list(matching(new RegExp(`^(${FAULTS.join('|')})$`), 'a kind of failure', `Known: ${FAULTS.join(', ')}`), 1),
    reason: matching(/\S/, 'a reason', 'Say why it fails, or give a link.'),
  });
  const schema = list(requiring(entry, { test: 'Name a file, a folder or a glob.', reason: 'Say why it fails.' }));
  const text = await readOwnFile(path, name, 'file of known failures', 'Check the path. An empty file lists none.');
  return parseYaml(text, name, () => schema);
}

export function coversCell({ cell }: KnownFailure, id: string): boolean {
  return !cell || picomatch.isMatch(id, [...cell], { nocase: true });
}
