import { describe, expect, test } from 'vitest';
import { loadMatrix, type Selectors } from '../../matrix/definition/load.js';
import { planCells } from '../../runtime/plan-cells.js';
import { tempFolder } from '../../testing/folders.js';
import { changesBetween } from './changes.js';
import { BuildErrors } from './errors.js';
import { recipeFor } from './recipe.js';

describe('an incremental build', () => {
  const inputs = (files: Record<string, string>) =>
    new Map(Object.entries(files).map(([path, id]) => [path, { kind: 'file' as const, id }]));
  const before = {
    'a.c': '1',
    'a.h': '1',
    'ext/a/config.m4': '1',
    'main/php_version.h': '1',
    'ext/a/Makefile.frag': '1',
  };

  test('overwrites edited sources and headers', () => {
    expect(changesBetween(inputs(before), inputs({ ...before, 'a.c': '2', 'a.h': '2' }))).toEqual(['a.c', 'a.h']);
  });

  test.each(['ext/a/config.m4', 'main/php_version.h', 'ext/a/Makefile.frag', 'new.h'])(
    'cannot follow a change to %s',
    (path) => {
      expect(changesBetween(inputs(before), inputs({ ...before, [path]: '2' }))).toBeUndefined();
    },
  );

  test('cannot follow a deletion', () => {
    expect(changesBetween(inputs({ ...before, 'b.h': '1' }), inputs(before))).toBeUndefined();
  });
});

describe('the diagnosis', () => {
  const of = (lines: string[]) => {
    const diagnosis = new BuildErrors();
    for (const line of lines) diagnosis.read(line);
    return diagnosis.summary().split('\n');
  };

  test("is the compiler's error, without warnings", () => {
    const warning = ['/build/a.c:1:1: warning: unused', '    1 | int error;', 'CC main/error.c'];
    const error = ["/build/b.c:2:9: error: expected ';'", '    2 | int x', '      |      ^'];
    expect(of([...warning, ...error, 'make: *** [Makefile:1: b.lo] Error 1', 'CC c.c'])).toEqual([
      "b.c:2:9: error: expected ';'",
      ...error.slice(1),
    ]);
  });

  test("is configure's error with its explanation", () => {
    const error = ['configure: error: Package requirements (oniguruma) were not met:', "Package 'oniguruma' not found"];
    expect(of(['checking for error: at line... no', error[0], '', error[1]])).toEqual(error);
  });

  test('is the end of the output when nothing stands out', () => {
    expect(of(Array.from({ length: 50 }, (_, n) => `line ${n}`))).toEqual(
      Array.from({ length: 10 }, (_, n) => `line ${n + 40}`),
    );
  });
});

test('the recipe follows the version and the platform', async () => {
  const recipe = async (version: string, selectors: Selectors) => {
    const [{ target }] = await planCells(
      await loadMatrix({ cwd: tempFolder(), php: ['8.2'], arch: ['i386'], ...selectors }),
    );
    return recipeFor(target, version);
  };
  const selectors = { ext: ['json', 'opcache', 'xsl'], build: ['zts'] };
  const [old, recent] = await Promise.all([recipe('7.4.33', selectors), recipe('8.5.0', selectors)]);
  expect(old.configure.filter((flag) => !recent.configure.includes(flag))).toEqual([
    '--enable-json',
    '--enable-opcache',
    '--enable-maintainer-zts',
  ]);
  expect(recent.configure).toEqual(
    expect.arrayContaining([
      '--enable-zts',
      '--with-libxml',
      '--host=i686-linux-gnu',
      'CFLAGS=-g -O2 -msse2 -fprofile-update=atomic',
    ]),
  );
  expect(recent.packages).toEqual(['libxml2-dev', 'libxslt1-dev']);
});

test.each([
  ['arch: i386, build: musl', '8.2.0', ['--host=i686-linux-musl', 'CC=i386-linux-musl-gcc', 'musl-dev']],
  ['arch: armhf, build: musl', '8.2.0', ['--host=arm-linux-musleabihf', 'CC=arm-linux-musleabihf-gcc']],
  ['arch: s390x, build: clang', '8.2.0', ['CC=clang --target=s390x-linux-gnu', 'clang:native']],
  ['arch: riscv64, build: default', '8.2.0', ['--without-pcre-jit']],
  ['arch: i386, build: asan', '8.2.0', ['--enable-address-sanitizer', '--enable-gcov', 'libasan8']],
  ['arch: i386, build: asan', '7.4.0', [expect.stringMatching(/^CFLAGS=.*-fsanitize=address/)]],
])('%s on PHP %s gets its compiler and libraries', async (axes, version, expected) => {
  const cwd = tempFolder({ 'phpmatrix.yml': `matrix: { php: 8.2, ${axes} }` });
  const [{ target }] = await planCells(await loadMatrix({ cwd }));
  const { configure, packages } = recipeFor(target, version);
  expect([...configure, ...packages]).toEqual(expect.arrayContaining(expected));
});
