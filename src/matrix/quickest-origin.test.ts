import { expect, test } from 'vitest';
import { findPlatform } from '../platform/platforms.js';
import { tempFolder } from '../testing/folders.js';
import { expandCells, namesOf } from './cells.js';
import { loadMatrix } from './definition/load.js';

const amd64 = findPlatform('amd64');

async function originsOf(files, selectors, images?: string) {
  const matrix = await loadMatrix({ cwd: tempFolder(files), ...selectors });
  const context = { own: amd64, expandRange: async () => ['8.3', '8.4'], findImages: async () => images };
  return Object.fromEntries((await expandCells(matrix, context)).map((cell) => [cell.id, namesOf(cell).source]));
}

const LIBRARY = { 'composer.json': '{}', 'tests/a.phpt': '' };
const EXTENSION = { 'config.m4': '', 'tests/a.phpt': '' };

test('an official image comes first, then a package, then the source, under the same ids', async () => {
  expect(await originsOf(LIBRARY, { arch: ['i386'] }, 'php')).toEqual({
    '8.3-i386': 'image:php:8.3-cli',
    '8.4-i386': 'image:php:8.4-cli',
  });
  expect(await originsOf(LIBRARY, { arch: ['i386'] })).toEqual({ '8.3-i386': '8.3', '8.4-i386': 'apt:8.4' });
});

test('each build gets an origin that can serve it', async () => {
  expect(await originsOf(EXTENSION, { arch: ['amd64'], build: ['zts', 'debug'], cell: ['8.4-*'] }, 'php')).toEqual({
    '8.4-amd64-zts': 'image:php:8.4-zts',
    '8.4-amd64-debug': '8.4',
  });
});

test('an extension for an emulated platform prefers the origin whose compiler is native', async () => {
  expect(await originsOf(EXTENSION, { arch: ['s390x'] }, 'php')).toEqual({
    '8.3-s390x': 'image:php:8.3-cli',
    '8.4-s390x': 'apt:8.4',
  });
});

test('a version that is named is built from source', async () => {
  expect(await originsOf(LIBRARY, { arch: ['amd64'], php: ['8.4'] }, 'php')).toEqual({ '8.4-amd64': '8.4' });
});

test('different sources never share an id', async () => {
  const php = ['8.4', 'apt:8.4', 'image:php:8.4-cli', 'image:php:8.4-cli-alpine', 'image:registry.example/shop/web:v2'];
  expect(Object.keys(await originsOf({}, { arch: ['amd64'], php }))).toEqual([
    '8.4-amd64',
    '8.4_apt-amd64',
    expect.stringMatching(/^8\.4_\w{6}-amd64$/),
    expect.stringMatching(/^8\.4_\w{6}-amd64$/),
    'web-amd64',
  ]);
});
