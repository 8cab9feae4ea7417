import { bodyOf, parsePhpt } from '../../phpt/sections.js';
import { extensionName } from '../../project/requirements.js';
import type { Tree } from '../../source/tree.js';
import type { Selection } from './selection.js';
import { readTests } from './test-files.js';

/** The extensions that the user has asked for by naming their folders, or single tests that need them. */
export async function namedExtensions(tree: Tree, selection: Selection): Promise<string[]> {
  const { folders = [], files = [] } = selection.named ?? {};
  const names = new Set(folders);
  for await (const [, content] of readTests(tree, selection, files)) {
    const lines = bodyOf(parsePhpt(content), 'EXTENSIONS')?.split('\n') ?? [];
    for (const line of lines.filter((one) => one.trim() !== '')) names.add(extensionName(line.trim()));
  }
  return [...names];
}
