import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { packFiles } from '../../engine/archive.js';
import { contentsOf, fetchContext } from '../../testing/fetch-context.js';
import { miniaturePhp, tempFolder, writeFiles } from '../../testing/folders.js';
import { archiveTree } from './archive.js';

function pack(root: string, ...args: string[]) {
  const archive = join(tempFolder(), 'php.tar.xz');
  execFileSync('tar', ['-cf', archive, '-C', root, ...args]);
  return archive;
}

test.each([
  ['in a folder', '', ['php-8.2']],
  ['with gzip, whatever its name says', '', ['-z', './php-8.2']],
  ['without a folder', 'php-8.2', ['.']],
])('reads a tree packed %s', async (_, from, args) => {
  const root = tempFolder();
  writeFiles(join(root, 'php-8.2'), { ...miniaturePhp(), 'ext/date/php_date.o': '' });
  expect(await contentsOf(await archiveTree(pack(join(root, from), ...args), fetchContext()))).toEqual(miniaturePhp());
});

test('configure is regenerated if it is missing, or older than its sources', async () => {
  const root = tempFolder(miniaturePhp());
  const regenerates = async () => (await archiveTree(pack(root, '.'), fetchContext())).regenerate;
  expect(await regenerates()).toBe(true);
  writeFiles(root, { configure: '' });
  expect(await regenerates()).toBe(false);
  utimesSync(join(root, 'configure'), 1e9, 1e9);
  expect(await regenerates()).toBe(true);
});

test('says what is wrong with a bad archive', async () => {
  const read = (content: Buffer | string) => {
    const path = join(tempFolder(), 'php.tar.gz');
    writeFileSync(path, content);
    return archiveTree(path, fetchContext());
  };
  const whole = readFileSync(pack(tempFolder(miniaturePhp()), '-z', '.'));
  await expect(read(whole.subarray(0, -30))).rejects.toThrow(/cannot unpack .*unexpected end/);
  await expect(read('PK\x03\x04')).rejects.toThrow('it is a zip file');
  await expect(read('<html>'.repeat(200))).rejects.toThrow('cannot unpack');
  await expect(read(readFileSync(pack(tempFolder({ a: '' }), '.')))).rejects.toThrow('is not a PHP source tree');
  await expect(
    read(await buffer(packFiles([{ path: '../x', kind: 'file', content: Buffer.alloc(1) }]))),
  ).rejects.toThrow('points outside it');
  await expect(archiveTree(join(tempFolder(), 'no.tar'), fetchContext())).rejects.toThrow('there is no archive');
});
