import { readSettings } from '../core/settings.js';
import type { FetchContext } from '../source/context.js';
import type { Tree } from '../source/tree.js';
import { tempFolder } from './folders.js';
import { OFFLINE } from './offline.js';

export function fetchContext(env: NodeJS.ProcessEnv = {}): FetchContext & { warnings: string[] } {
  const warnings: string[] = [];
  return {
    settings: readSettings({ ...OFFLINE, PHPMATRIX_CACHE: tempFolder(), ...env }),
    signal: new AbortController().signal,
    progress: () => {},
    warn: (message) => warnings.push(message),
    warnings,
  };
}

export async function contentsOf(tree: Tree): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for await (const { path, content } of tree.read([...tree.inputs.keys(), ...tree.testFiles]))
    files[path] = content.toString();
  return files;
}
