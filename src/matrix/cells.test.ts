import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../platform/platforms.js';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { expandCells } from './cells.js';
import { loadMatrix, type Selectors } from './definition/load.js';

const context = { own: PLATFORMS[0], expandRange: async () => ['8.3', '8.4'] };
const cellsIn = async (cwd: string, selectors: Selectors = {}) =>
  expandCells(await loadMatrix({ cwd, ...selectors }), context);
const cellsOf = (yaml: string, selectors?: Selectors) => cellsIn(tempFolder({ 'phpmatrix.yml': yaml }), selectors);
const idsOf = async (yaml: string, selectors?: Selectors) => (await cellsOf(yaml, selectors)).map(({ id }) => id);

test('ids leave defaults out, and two spellings give one cell', async () => {
  expect(
    await idsOf(
      'matrix: { php: 8.2, arch: [amd64, x86_64], build: [default, zts-debug, debug-zts], mode: [plain, jit] }',
    ),
  ).toEqual(['8.2-amd64', '8.2-amd64-jit', '8.2-amd64-debug-zts', '8.2-amd64-debug-zts-jit']);
});

test('every kind of source has its label', async () => {
  const php = [
    '8.2.32',
    '>=8.3',
    'git:master',
    'git:https://example.test/x.git#fix/a',
    'pr:12413',
    '.',
    './é b',
    './php-8.tar.xz',
    'debian:7.4',
  ];
  expect((await cellsOf('', { php, arch: ['i386'] })).map(({ target }) => target.php)).toEqual([
    '8.2.32',
    '8.3',
    '8.4',
    'master',
    'fix-a',
    'pr12413',
    'local',
    'e-b',
    'php-8',
    '7.4',
  ]);
});

test('sources that would share a label are told apart', async () => {
  const php = ['debian:8.2', '8.2', 'git:8.2', 'git:master', 'git:../fork#master', './a/php', './b/PHP'];
  expect(await idsOf('', { php, arch: ['i386'] })).toEqual([
    '8.2_debian-i386',
    '8.2-i386',
    '8.2_git-i386',
    'master-i386',
    ...['master', 'php', 'PHP'].map((label) => expect.stringMatching(new RegExp(`^${label}_[0-9a-f]{6}-i386$`))),
  ]);
});

test('a build and a mode that would share an id are refused', async () => {
  const yaml = 'matrix: { php: 8.2, build: [default, x], mode: [plain, x] }\nbuilds: { x: {} }\nmodes: { x: {} }';
  await expect(cellsOf(yaml)).rejects.toThrow('two cells would be called 8.2-amd64-x');
});

test('cells that differ only in mode share one compile, also when filtered', async () => {
  const yaml = 'matrix: { php: 8.2, arch: amd64, mode: [plain, jit] }\nextensions: xsl';
  const [plain, jit] = await cellsOf(yaml);
  expect(plain.target).toBe(jit.target);
  expect(plain.extensions).toEqual(['dom', 'libxml', 'xsl']);
  expect(plain.target.extensions).toEqual(['dom', 'libxml', 'opcache', 'xsl']);
  expect((await cellsOf(yaml, { cell: ['*-amd64'] })).map(({ target }) => target.extensions)).toEqual([
    plain.target.extensions,
  ]);
});

describe('exclude', () => {
  test('matches a range by version, and waits where the version is not known yet', async () => {
    const cells = await cellsOf(`matrix:
      php: [debian:7.4, git:PHP-7.4, 8.2, git:master, pr:1]
      arch: amd64
      mode: jit
      exclude: [{ php: "<8.0", mode: jit }]`);
    expect(cells.map(({ id, unlessVersion }) => [id, unlessVersion])).toEqual([
      ['8.2-amd64-jit', []],
      ['master-amd64-jit', []],
      ['pr1-amd64-jit', ['<8.0']],
    ]);
  });

  test('matches aliases, sources and default values', async () => {
    const yaml = 'matrix: { php: [8.2, git:master], exclude: [{ php: git:master, arch: i686, mode: plain }] }';
    expect(await idsOf(yaml)).toEqual(['8.2-amd64', '8.2-i386', 'master-amd64']);
  });

  test('may not remove everything', async () => {
    await expect(cellsOf('matrix: { php: 8.2, exclude: { php: 8.2 } }')).rejects.toThrow('the matrix has no cells');
  });
});

describe('include', () => {
  const yaml = `matrix:
    php: [8.2, 8.3]
    arch: [amd64, i386]
    exclude: [{ php: 8.3 }]
    include: [{ arch: i386, build: debug }, { php: 8.3, arch: amd64 }, { php: git:master, arch: s390x }]`;

  test('extends the cells that it fits, and otherwise adds one, even an excluded one', async () => {
    expect(await idsOf(yaml)).toEqual(['8.2-amd64', '8.2-i386-debug', '8.3-amd64', 'master-s390x']);
  });

  test('gives way to selectors', async () => {
    expect(await idsOf(yaml, { arch: ['i386'] })).toEqual(['8.2-i386-debug']);
  });

  test('can be the whole matrix', async () => {
    const only =
      'matrix: { include: [{ php: 8.2, arch: amd64 }, { php: 8.3, arch: amd64 }, { php: 8.3, arch: i386 }] }';
    expect(await idsOf(only)).toEqual(['8.2-amd64', '8.3-amd64', '8.3-i386']);
    expect(await idsOf(only, { arch: ['amd64'] })).toEqual(['8.2-amd64', '8.3-amd64']);
  });
});

describe('without a matrix file', () => {
  test('a php-src checkout is tested as it stands, also from an extension inside it', async () => {
    const root = tempFolder({ ...miniaturePhp(), 'ext/date/config.m4': '' });
    const cells = await cellsIn(join(root, 'ext/date'));
    expect(cells.map(({ id }) => id)).toEqual(['local-amd64', 'local-i386']);
    expect(cells[0].target.source).toMatchObject({ kind: 'worktree', path: root });
  });

  test.each(['config.m4', 'composer.json'])('a folder with %s gets the supported versions', async (file) => {
    expect((await cellsIn(tempFolder({ [file]: '{}' }), { arch: ['i386'] })).map(({ id }) => id)).toEqual([
      '8.3-i386',
      '8.4-i386',
    ]);
  });

  test('any other folder needs --php', async () => {
    await expect(cellsIn(tempFolder())).rejects.toThrow('no PHP to test');
  });
});

test("paths in the file start at the file's folder, and paths in flags at the current one", async () => {
  const root = tempFolder({ 'phpmatrix.yml': 'matrix: { php: ./src }', 'sub/x': '' });
  const pathOf = async (selectors: Selectors) => (await cellsIn(join(root, 'sub'), selectors))[0].target.source;
  expect(await pathOf({})).toMatchObject({ path: join(root, 'src') });
  expect(await pathOf({ php: ['./src'] })).toMatchObject({ path: join(root, 'sub/src') });
});

test('a glob that matches no cell is an error', async () => {
  await expect(cellsOf('', { php: ['8.2'], cell: ['*-i386', '*-arm'] })).rejects.toThrow(
    '--cell "*-arm" matches no cell',
  );
});

test('a matrix beyond the limit is refused', async () => {
  const php = Array.from({ length: 501 }, (_, n) => `pr:${n + 1}`);
  await expect(cellsOf('', { php })).rejects.toThrow('the limit is 1000');
});
