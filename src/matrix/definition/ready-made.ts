import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageFile } from '../../core/files/package-files.js';

const FOLDER = packageFile('matrices');

/** What a ready-made matrix without a `php` key tests outside a project. It needs only a Debian mirror. */
export const STAND_IN_PHP = 'debian:8.2';

export function readyMadeNames(): string[] {
  return readdirSync(FOLDER).map((name) => name.replace(/\.yml$/, ''));
}

/** The path of the package's matrix with this bare name. */
export function findReadyMade(name: string): string | undefined {
  return readyMadeNames().includes(name) ? join(FOLDER, `${name}.yml`) : undefined;
}

export function isReadyMade(file: string): boolean {
  return dirname(file) === FOLDER;
}
