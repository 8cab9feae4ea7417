import { existsSync } from 'node:fs';
import { dirname, posix, relative, resolve } from 'node:path';
import { isInside } from '../../core/files/paths.js';
import { TEST_DIR } from '../../engine/layout.js';
import type { Selection } from './selection.js';
import { pathOf } from './test-files.js';

const NOT_OPENED = /\b\w+\(([^()\n]+)\): [Ff]ailed to open (?:stream|directory): No such file/g;

/** What to tell the user, if a test from their disk could not open a file that they do have. `output` is the test's. */
export function uncopiedFileHint(selection: Selection, test: string, output: string): string | undefined {
  const wanted = [...output.matchAll(NOT_OPENED)].map(([, name = '']) => name);
  const place = wanted.length > 0 ? pathOf(selection, test) : undefined;
  const source = selection.copies.find(({ path }) => path === place)?.source;
  if (!source) return undefined;
  const folder = posix.dirname(`${TEST_DIR}/${place}`);
  const file = wanted
    .filter((name) => !name.startsWith('/') || name.startsWith(`${TEST_DIR}/`))
    .map((name) => resolve(dirname(source), posix.relative(folder, posix.resolve(folder, name))))
    .find((path) => existsSync(path) && !selection.copies.some((copy) => isInside(path, copy.source)));
  if (!file) return undefined;
  let both = dirname(source);
  while (!isInside(both, file)) both = dirname(both);
  const name = relative(dirname(source), file);
  return both === dirname(source)
    ? `${test} needs ${name}, which was not copied in: hidden folders, node_modules and a project's ignored files are left out`
    : `${test} needs ${name}, which was not copied in: only the folder that you name is. Name ${both}, which holds both`;
}
