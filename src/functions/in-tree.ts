import type { Coverage } from '../coverage/model.js';
import type { Implementation } from '../results/schemas/source-notes.js';
import type { Tree } from '../source/tree.js';
import { implementationsOf } from './implementations.js';
import type { Callable } from './reflection.js';

/** Entry tables have no lines of code, so coverage does not name the files that hold nothing else. */
const TABLES = /_arginfo\.h$|_fe\.c$/;

/** The implementations in a tree, and the content of the files that coverage names. */
export async function readImplementationsIn(
  tree: Tree,
  coverage: Coverage,
  callables: Iterable<Callable>,
): Promise<{ implementations: Implementation[]; covered: Map<string, Buffer> }> {
  const paths = [...tree.inputs.keys()].filter((path) => coverage.has(path) || TABLES.test(path));
  const texts = new Map<string, string>();
  const covered = new Map<string, Buffer>();
  for await (const { path, content } of tree.read(paths)) {
    texts.set(path, content.toString('latin1'));
    if (coverage.has(path)) covered.set(path, content);
  }
  return { implementations: implementationsOf(coverage, texts, [...callables]), covered };
}
