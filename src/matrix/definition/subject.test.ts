import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { satisfies } from 'semver';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeError } from '../../core/error.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { type FileMap, tempFolder } from '../../testing/folders.js';
import { expandCells } from '../cells.js';
import { loadMatrix, type Selectors } from './load.js';

const composer = (json: object) => ({ 'composer.json': JSON.stringify(json, null, 2) });
const load = (files: FileMap, selectors?: Selectors) => loadMatrix({ cwd: tempFolder(files), ...selectors });
const subjectOf = async (files: FileMap, selectors?: Selectors) => (await load(files, selectors)).subject;
const errorOf = (files: FileMap) => load(files).then(() => 'no error', describeError);
const expandRange = async (range: string) =>
  ['7.4', '8.1', '8.2', '8.3'].filter((one) => (range === 'supported' ? one > '8.0' : satisfies(`${one}.9`, range)));
const cellsOf = async (files: FileMap, selectors?: Selectors) =>
  expandCells(await load(files, selectors), { own: PLATFORMS[0], expandRange });
const outcomes = async (files: FileMap, selectors?: Selectors) =>
  (await cellsOf(files, selectors)).map(({ id, leftOut }) => (leftOut ? `${id}: ${leftOut}` : id));

const M4 = { 'config.m4': 'dnl PHP_NEW_EXTENSION(old)\nPHP_NEW_EXTENSION([demo], demo.c)', 'tests/a.phpt': '' };
const PHPUNIT = { 'require-dev': { 'phpunit/phpunit': '^9' } };
const packageXml = (required: string) => ({
  'package.xml': `<?xml version="1.0"?>
<package version="2.0" xmlns="http://pear.php.net/dtd/package-2.0">
 <name>demo</name><version><release>1.0.0</release></version>
 <dependencies><required>${required}</required></dependencies>
</package>`,
});

describe('what is detected', () => {
  test.each([
    ['PHPUnit', composer(PHPUNIT), ['php vendor/bin/phpunit']],
    ['Pest', { ...composer({ 'require-dev': { 'pestphp/pest': '*' } }), 'phpunit.xml': '' }, ['php vendor/bin/pest']],
    [
      'atoum',
      { ...composer({ 'require-dev': { 'atoum/atoum': '*' } }), 'tests/units/A.php': '' },
      ['php vendor/bin/atoum -d tests/units'],
    ],
    ['its own bin-dir', composer({ ...PHPUNIT, config: { 'bin-dir': 'my tools/' } }), ["php 'my tools/phpunit'"]],
    ["Debian's PHPUnit", { ...composer({ require: [] }), 'phpunit.xml.dist': '' }, ['php /usr/bin/phpunit']],
    ['a PEAR package', { ...packageXml(''), 'test/Horde/a.phpt': '' }, [['.']]],
    ['an extension with PHPUnit among its tools', { ...M4, ...composer(PHPUNIT) }, [['tests']]],
  ])('%s', async (_, files, expected) => {
    expect((await subjectOf(files))?.suites.map((one) => ('command' in one ? one.command : one.paths))).toEqual(
      expected,
    );
  });

  test('an extension, where PIE says that it is', async () => {
    const files = { ...composer({ 'php-ext': { 'build-path': 'ext' } }), 'ext/config.m4': M4['config.m4'] };
    expect(await subjectOf({ ...files, 'ext/tests/a.phpt': '' })).toMatchObject({
      extension: { name: 'demo', folder: expect.stringMatching(/ext$/) },
      suites: [{ paths: ['ext/tests'] }],
      install: undefined,
    });
  });

  test("nothing, when all the tests named are PHP's own", async () => {
    expect(await subjectOf(M4, { tests: ['ext/date'] })).toBeUndefined();
    expect(await subjectOf(M4, { tests: ['ext/date', 'tests'] })).toBeDefined();
  });

  test('the same from a subfolder', async () => {
    const root = tempFolder(M4);
    expect((await loadMatrix({ cwd: join(root, 'tests') })).subject?.root).toBe(root);
  });

  test('an installation, unless there is a vendor folder', async () => {
    const vendored = { ...composer(PHPUNIT), 'vendor/autoload.php': '' };
    expect((await subjectOf(composer(PHPUNIT)))?.install?.command).toBe('composer install');
    expect((await subjectOf(vendored))?.install).toBeUndefined();
    expect((await subjectOf({ ...vendored, 'phpmatrix.yml': 'install: composer update' }))?.install).toBeDefined();
    expect((await subjectOf({ ...composer(PHPUNIT), 'phpmatrix.yml': 'install: no' }))?.install).toBeUndefined();
  });
});

describe('the cells', () => {
  const amd64 = { arch: ['amd64'] };

  test('are the supported versions that it allows, or else the old ones', async () => {
    expect(await outcomes(composer({ require: { php: '^7.4|~8.2' } }), amd64)).toEqual(['8.2-amd64', '8.3-amd64']);
    expect(await outcomes(composer({ require: { php: '^7.1' } }), amd64)).toEqual(['7.4-amd64']);
    const bounds = packageXml('<php><min>7.0.0</min><max>8.2.99</max></php>');
    expect(await outcomes({ ...M4, ...bounds }, amd64)).toEqual(['8.1-amd64', '8.2-amd64']);
  });

  test('that it rules out say why', async () => {
    expect(await outcomes(composer({ require: { 'php-64bit': '>=8.1' } }), { php: ['7.4', '8.2'] })).toEqual([
      '7.4-amd64: composer.json requires php-64bit >=8.1',
      '7.4-i386: composer.json requires php-64bit >=8.1',
      '8.2-amd64',
      '8.2-i386: composer.json requires php-64bit',
    ]);
    const nts = { ...M4, ...composer({ 'php-ext': { 'support-zts': false } }) };
    expect(await outcomes(nts, { ...amd64, php: ['8.2'], build: ['zts'] })).toEqual([
      '8.2-amd64-zts: composer.json has "support-zts": false',
    ]);
  });

  test('have gcov only for an extension, and the extensions that are required', async () => {
    const [library] = await cellsOf(composer({ require: { 'ext-GMP': '*' }, 'require-dev': { 'ext-xdebug': '*' } }));
    expect(library.target.build.coverage).toBe(false);
    expect(library.target.extensions).toContain('gmp');
    expect((await cellsOf(M4))[0].target.build.coverage).toBe(true);
  });
});

test.each([
  [{ 'composer.json': '{\n  "require": {,}\n}' }, /composer.json:2:15 +this is not JSON/],
  [composer({ require: { php: 'eight' } }), /composer.json:3:12 +"eight" is not a version constraint/],
  [composer({ require: { php: 8 } }), /composer.json:3:5 +"require.php" is not what Composer expects/],
  [{ 'phpmatrix.yml': 'suites: { a: { command: x, needs: sesion } }' }, /Did you mean "session"/],
  [{ 'phpmatrix.yml': 'suites: { a: { command: x, parallel: true } }' }, /cannot be parallel/],
  [packageXml('<php><min>new</min></php>'), /package.xml:4 +"new" is not a PHP version/],
  [packageXml('<php>'), /package.xml:4:\d+ +Unexpected close tag/],
  [{ 'phpmatrix.yml': 'extension: src' }, /there is no src\/config.m4/],
  [{ 'phpmatrix.yml': 'suites:\n  a: { setup: x }' }, /phpmatrix.yml:2:\d+ +the suite "a" has nothing to run/],
  [{ 'phpmatrix.yml': 'suites: { a: { command: x, junit: a, tap: b } }' }, /both "junit" and "tap"/],
  [{ 'phpmatrix.yml': 'suites: { a: { command: x, junit: ../a } }' }, /a path in the project/],
])('bad input has its place and remedy: %#', async (files, message) => {
  expect(await errorOf(files)).toMatch(message);
});

describe('the parts of a project', () => {
  const inFolder = (folder: string) => ({ [`${folder}/config.m4`]: M4['config.m4'], [`${folder}/tests/a.phpt`]: '' });

  test('an extension is found in a subfolder, and what is left out is said', async () => {
    const root = tempFolder({
      ...{ ...composer({}), ...inFolder('ext'), ...inFolder('more/other'), 'tests/b.phpt': '', 'old/c.phpt': '' },
      ...{ '.gitmodules': '[submodule "z"]\r\n\tpath = lib/z\r\n', 'ext/zip/COPYING': '' },
    });
    mkdirSync(join(root, 'lib/z'), { recursive: true });
    expect((await loadMatrix({ cwd: root })).subject).toMatchObject({
      ...{
        extension: { folder: join(root, 'ext') },
        suites: [{ paths: ['ext/tests', 'tests'] }],
        foreign: ['lib/z', 'ext/zip'],
      },
      notes: [/submodule lib\/z is empty/, /extension in more\/other is left out/, /no suite has old\/c.phpt/].map(
        (pattern) => expect.stringMatching(pattern),
      ),
    });
    expect(
      (await subjectOf({ ...composer({}), ...inFolder('ext'), 'phpmatrix.yml': 'extension: false' })).extension,
    ).toBeUndefined();
  });

  test('extensions are sorted by where they come from', async () => {
    const table =
      'zend_module_dep deps[] = {\nZEND_MOD_REQUIRED("SPL")\n#ifdef A\nZEND_MOD_REQUIRED("msgpack")\nZEND_MOD_REQUIRED("lzf")\n#endif\nZEND_MOD_REQUIRED("raphf")\n};';
    const manifest = composer({
      require: { 'ext-redis': '*' },
      suggest: { 'ext-gmp': '', 'ext-imap': '', 'ext-apcu': '' },
    });
    expect(
      await subjectOf({
        ...M4,
        ...manifest,
        'demo.c': table,
        'phpmatrix.yml': 'extension: { configure: --enable-demo-msgpack }',
      }),
    ).toMatchObject({
      ...{
        extensions: ['spl'],
        optional: ['gmp'],
        outside: [{ name: 'redis' }, { name: 'msgpack' }, { name: 'raphf' }],
      },
      notes: [expect.stringContaining('needs: [imap, apcu]')],
    });
  });

  test("a PEAR package has its files where they would be installed, and PEAR's own", async () => {
    const contents =
      '<contents><dir name="/" baseinstalldir="Net"><dir name="a"><file name="B.php" role="php"/></dir><file name="c" role="doc"/></dir></contents>';
    const xml = packageXml('<package><name>Net_Socket</name></package>')['package.xml'].replace(
      '<dep',
      `${contents}<dep`,
    );
    expect(await subjectOf({ 'package.xml': xml, 'a/B.php': "require 'PEAR.php';", 'a.phpt': '' })).toMatchObject({
      pearFiles: [['Net/a/B.php', 'a/B.php']],
      suites: [{ packages: ['php-pear:native', 'php-net-socket:native'] }],
    });
  });

  test('Composer runs only where a test can come to load what it installs', async () => {
    const tools = composer({ 'require-dev': { 'phpstan/phpstan': '*' } });
    expect((await subjectOf({ ...tools, 'tests/a.phpt': '' })).install).toBeUndefined();
    expect(
      (await subjectOf({ ...tools, 'tests/a.phpt': '', 'tests/b.inc': "require 'vendor/autoload.php';" })).install,
    ).toBeDefined();
  });

  test('a variable of this machine that the tests read is named, unless they get it', async () => {
    vi.stubEnv('SHOP_TOKEN', 'secret');
    onTestFinished(() => void vi.unstubAllEnvs());
    const files = { ...composer({}), 'tests/a.phpt': 'getenv("SHOP_TOKEN"); getenv("PATH"); getenv("SHOP_UNSET");' };
    expect((await subjectOf(files)).notes).toEqual([expect.stringContaining('"passEnv: [SHOP_TOKEN]"')]);
    expect(
      (await subjectOf({ ...files, 'phpmatrix.yml': 'suites: { a: { phpt: tests, passEnv: SHOP_TOKEN } }' })).notes,
    ).toEqual([]);
  });
});
