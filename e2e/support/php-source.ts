import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { debianTarball } from '../../src/source/download/debian.js';
import { downloadPath } from '../../src/source/download/downloads.js';
import { commitAll } from '../../src/testing/folders.js';
import { engine, settings, signal, toolchains } from './engine.js';

/** A real tarball, by default PHP 8.2's, from the cache or the Debian mirror. */
export async function realTarball(name = 'php8.2', suite = 'bookworm') {
  const context = {
    engine,
    settings,
    signal,
    debianImage: () => toolchains.base(),
    progress: () => {},
    warn: () => {},
  };
  const { checksum, filename } = await debianTarball(suite, name, context);
  return { path: downloadPath(checksum, context), checksum, version: /_([\d.]+)\.orig/.exec(filename)?.[1] ?? '' };
}

/** A bare repository made of the tarball, kept in the cache. Like php-src, it has no configure script or generated parsers. */
export async function realRepository(): Promise<string> {
  const { path, checksum } = await realTarball();
  const repository = join(settings.cacheDir, 'git', `tests-${checksum.slice(0, 12)}`);
  if (!existsSync(repository)) {
    const tree = `${repository}.part`;
    rmSync(tree, { recursive: true, force: true });
    mkdirSync(tree, { recursive: true });
    execFileSync('tar', ['-xf', path, '-C', tree, '--strip-components=1', '--no-same-owner']);
    commitAll(tree);
    execFileSync('git', ['-C', tree, 'repack', '-adq', '--window=0']);
    execFileSync('git', ['-C', tree, 'config', 'core.bare', 'true']);
    renameSync(join(tree, '.git'), repository);
    rmSync(tree, { recursive: true });
  }
  return repository;
}

export function edit(root: string, path: string, from: string, to: string): void {
  const text = readFileSync(join(root, path), 'latin1');
  expect(text).toContain(from);
  writeFileSync(
    join(root, path),
    text.replace(from, () => to),
    'latin1',
  );
}
