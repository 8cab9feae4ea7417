import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from './core/files/package-files.js';

const root = packageFile('src');
const table = readFileSync(packageFile('docs/architecture.md'), 'utf8');
const layers = [...table.matchAll(/^\| `(\w+)\/` \|/gm)].map(([, name]) => name);
const imports = readdirSync(root, { recursive: true, encoding: 'utf8' })
  .filter((file) => /(?<!\.test)\.tsx?$/.test(file) && !/^(testing\/|index\.ts)/.test(file))
  .flatMap((file) =>
    [...readFileSync(join(root, file), 'utf8').matchAll(/(?:\bfrom |\bimport\(|^import )'([^']+)'/gm)].map(
      ([, name]) => ({ file, name }),
    ),
  );
const layerOf = (path: string) => layers.indexOf(path.split('/')[0]);

test('each folder imports only from those above it in the table of docs/architecture.md', () => {
  const wrong = imports.filter(({ file, name }) => {
    const other = layerOf(name.startsWith('.') ? relative(root, resolve(root, file, '..', name)) : file);
    return other < 0 || other > layerOf(file);
  });
  expect([imports.length > 1000, wrong]).toEqual([true, []]);
});

test('only engine/ imports dockerode', () => {
  const users = imports.filter(({ name }) => name === 'dockerode').map(({ file }) => file.split('/')[0]);
  expect(new Set(users)).toEqual(new Set(['engine']));
});
