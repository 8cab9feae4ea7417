import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../src/core/files/package-files.js';
import { type FileMap, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { realTarball } from './php-source.js';

export const ONE_CELL = ['--php', 'debian:8.2', '--arch', 'amd64'];

/** A copy of a project in e2e/fixtures, with these files added. */
export function project(name: 'library' | 'extension' | 'shop' | 'tally', files: FileMap = {}): string {
  const root = tempFolder();
  cpSync(packageFile(`e2e/fixtures/${name}`), root, { recursive: true });
  return writeFiles(root, files);
}

/** The library with more suites. */
export function libraryWith(suites: string, files: FileMap = {}, rest = ''): string {
  const matrix = `matrix: { php: apt:8.2, arch: amd64 }
suites:
  phpunit: {}
${suites.replace(/^/gm, '  ')}
${rest}`;
  return project('library', { 'phpmatrix.yml': matrix, ...files });
}

/** APCu's folder, as PECL's archive unpacks. */
export async function realApcu(suite?: string): Promise<string> {
  const { path } = await realTarball('php-apcu', suite);
  const root = tempFolder();
  execFileSync('tar', ['-xf', path, '-C', root, '--no-same-owner']);
  return join(
    root,
    readdirSync(root).find((name) => name.startsWith('apcu-5')),
  );
}
