import { describe, expect, test } from 'vitest';
import { loadMatrix, type Selectors } from '../matrix/definition/load.js';
import { recipeFor } from '../php/build/recipe.js';
import { planCells } from '../runtime/plan-cells.js';
import { fitCell, selectionOf, whyLeftOut } from '../runtime/sources.js';
import { fetchContext } from '../testing/fetch-context.js';
import { type FileMap, miniaturePhp, tempFolder } from '../testing/folders.js';
import { worktreeTree } from './disk/worktree.js';
import { sourceOf } from './fetch.js';

const optional = (name: string, rest = '', kind = 'ENABLE') => ({
  [`ext/${name}/config.m4`]: `PHP_ARG_${kind}([${name.replaceAll('_', '-')}],\n  [whether (or not), to],\n  [help])\n${rest}`,
  [`ext/${name}/tests/001.phpt`]: '--TEST--\n',
});
const TREE: FileMap = {
  ...miniaturePhp('8.5.0-dev'),
  'configure.ac': 'AC_ARG_ENABLE([zts], [])\ndnl PHP_ARG_ENABLE([address-sanitizer])',
  'ext/date/config0.m4': 'PHP_NEW_EXTENSION([date], [], [no])',
  ...optional('bcmath'),
  ...optional('ctype'),
  ...optional('libxml', 'PHP_SETUP_LIBXML([X])', 'WITH'),
  ...optional('opcache', 'AS_CASE([$host_cpu],\n [[i[34567]86*|x86*|s390x]], [])\nAC_DEFINE([HAVE_JIT])'),
  ...optional(
    'brand_new',
    'PHP_ADD_EXTENSION_DEP(brand_new, ctype)\nPHP_ADD_EXTENSION_DEP([brand_new], [bcmath], [true])',
  ),
  ...optional('zstd', 'PKG_CHECK_MODULES([ZSTD], [libzstd >= 1.4])\nPHP_ADD_EXTENSION_DEP(zstd, date)', 'WITH'),
  'Zend/tests/needs.phpt': '--TEST--\r\n--EXTENSIONS--\r\nBCMath \r\ndate\r\nredis\r\n--FILE--\r\n',
};

async function build(selectors: Selectors, files: FileMap = {}) {
  const cwd = tempFolder({ ...TREE, ...files });
  const matrix = await loadMatrix({ cwd, arch: ['amd64'], ...selectors });
  const [planned] = await planCells(matrix);
  const source = await sourceOf(planned.target.source, await worktreeTree(cwd, fetchContext()));
  const cell = await fitCell(planned, { source, selection: selectionOf({ matrix })(source.tree) });
  const { configure, packages } = recipeFor(cell.target, source.version, source.capabilities);
  const flags = configure.slice(configure.indexOf('--enable-gcov') + 1);
  return { flags, configure, packages, extensions: cell.extensions, leftOut: whyLeftOut(planned, source) };
}

describe('a tree decides', () => {
  test('the flag and the needs of an extension that is new to us', async () => {
    expect((await build({ ext: ['brand_new'] })).flags).toEqual(['--enable-brand-new', '--enable-ctype']);
  });

  test('the library of one, unless the build names its own', async () => {
    expect(await build({ ext: ['zstd'] })).toMatchObject({ flags: ['--with-zstd'], packages: ['libzstd-dev'] });
    const own = { 'phpmatrix.yml': 'builds: { mine: { packages: zstd-dev } }' };
    expect((await build({ ext: ['zstd'], build: ['mine'] }, own)).packages).toEqual(['zstd-dev']);
  });

  test('what a preset holds', async () => {
    expect(await build({ ext: ['bundled'] })).toMatchObject({
      extensions: ['bcmath', 'brand_new', 'ctype', 'opcache'],
      leftOut: undefined,
    });
  });

  test('whether opcache is built in, which one -dev version says both ways', async () => {
    const builtIn = {
      'ext/opcache/config.m4': 'PHP_ARG_ENABLE([opcache-jit])\nPHP_NEW_EXTENSION([opcache], [], [no])',
    };
    expect((await build({ mode: ['opcache'] })).flags).toEqual(['--enable-opcache']);
    expect(await build({ mode: ['opcache'] }, builtIn)).toMatchObject({ flags: [], extensions: ['opcache'] });
  });

  test('what thread safety and the sanitizers are called', async () => {
    const older = { 'configure.ac': '', 'Zend/Zend.m4': 'AC_ARG_ENABLE(maintainer-zts, [])' };
    expect((await build({ build: ['zts'] }, older)).flags).toEqual(['--enable-maintainer-zts']);
    expect((await build({ build: ['asan'] })).configure.join(' ')).toMatch(/CFLAGS=[^=]*-fsanitize=address/);
    const newer = { 'configure.ac': 'PHP_ARG_ENABLE([address-sanitizer],,)' };
    expect((await build({ build: ['asan'] }, newer)).flags).toEqual(['--enable-address-sanitizer']);
  });

  test.each([
    [{ arch: ['s390x'], mode: ['jit'] }, undefined],
    [{ arch: ['i386'], mode: ['jit'] }, undefined],
    [{ arch: ['arm64'], mode: ['jit'] }, 'this PHP 8.5.0 lacks a JIT for arm64'],
    [{ mode: ['repeat'] }, 'this PHP 8.5.0 lacks the repeat mode'],
    [{ ext: ['uri'] }, 'this PHP 8.5.0 lacks uri'],
  ])('whether %j can exist', async (selectors, reason) => {
    expect((await build(selectors)).leftOut).toBe(reason);
  });

  test('that it has what its version would not', async () => {
    expect((await build({ ext: ['imap'] }, optional('imap', '', 'WITH'))).leftOut).toBeUndefined();
  });
});

describe('naming tests', () => {
  test.each([
    [['ext/brand_new'], ['brand_new', 'ctype']],
    [['./ext/bcmath/tests/'], ['bcmath']],
    [['ext/bcmath/tests/00*', 'ext/date'], ['bcmath']],
    [['ext/{bc,c}*'], ['bcmath', 'ctype']],
    [['php:ext/ctype/tests/001.phpt'], ['ctype']],
    [['Zend/tests/needs.phpt'], ['bcmath']],
    [['Zend'], []],
    [['ext'], []],
    [['ext/*'], []],
    [[], []],
  ])('%j builds %j', async (tests, extensions) => {
    expect((await build({ tests })).extensions).toEqual(extensions);
  });

  test("builds the extensions of a single test of the user's, and not those of a folder", async () => {
    const folder = tempFolder({ 'a.phpt': '--TEST--\n--EXTENSIONS--\nctype\n--FILE--\n' });
    expect((await build({ tests: [`${folder}/a.phpt`] })).extensions).toEqual(['ctype']);
    expect((await build({ tests: [folder] })).extensions).toEqual([]);
  });

  test('yields to --ext, to the matrix file and to a build', async () => {
    const tests = ['ext/bcmath'];
    const inFile = (text: string) => build({ tests }, { 'phpmatrix.yml': text });
    expect((await build({ tests, ext: ['minimal'] })).extensions).toEqual([]);
    expect((await inFile('extensions: ctype')).extensions).toEqual(['ctype']);
    expect((await inFile('matrix: { build: b }\nbuilds: { b: { extensions: ctype } }')).extensions).toEqual(['ctype']);
    expect((await inFile('extensions: []')).extensions).toEqual(['bcmath']);
  });

  test('adds nothing that needs a library to a build that can have none', async () => {
    expect((await build({ tests: ['ext/libxml', 'ext/ctype'], build: ['musl'] })).extensions).toEqual(['ctype']);
  });
});

test('a slip of a known name is refused before any tree is read, unless it is written as a folder', async () => {
  await expect(build({ ext: ['bcmaht'] })).rejects.toThrow('Did you mean "bcmath"?');
  expect((await build({ ext: ['ext/bcmaht'] }, optional('bcmaht'))).flags).toEqual(['--enable-bcmaht']);
});
