import { posix } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { bodyOf, parsePhpt } from '../../phpt/sections.js';
import { stemOf } from '../../phpt/twins.js';
import type { StoredGuard } from '../../results/schemas/source-notes.js';
import type { Tree } from '../../source/tree.js';
import { isTest } from './patterns.js';
import type { Selection } from './selection.js';
import { readTests } from './test-files.js';

/** The guards of the selected tests that have any, and an entry for each unselected twin of a selected test. */
export async function collectGuards(tree: Tree, selection: Selection): Promise<StoredGuard[]> {
  const names = new Map(selection.tests);
  const folders = new Map([...names].map(([path, name]) => [stemOf(path), posix.dirname(name)]));
  for (const path of [...tree.testFiles, ...selection.copies.map((copy) => copy.path)].filter(isTest)) {
    const folder = folders.get(stemOf(path));
    if (folder !== undefined && !names.has(path)) names.set(path, posix.join(folder, posix.basename(path)));
  }

  const guards: StoredGuard[] = [];
  for await (const [path, content] of readTests(tree, selection, names.keys())) {
    const phpt = parsePhpt(content);
    const text = (name: string): string | undefined =>
      Buffer.from(bodyOf(phpt, name) ?? '', 'latin1')
        .toString()
        .trim() || undefined;
    const [skipif, extensions] = [text('SKIPIF'), text('EXTENSIONS')?.toLowerCase().split(/\s+/)];
    if (!skipif && !extensions && selection.tests.has(path)) continue;
    const script = skipif?.includes('PHP_INT_') ? text('FILE') : undefined;
    guards.push({ test: names.get(path) ?? path, skipif, extensions, script: script && keyOf(script) });
  }
  return guards;
}
