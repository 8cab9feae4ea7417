import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findPlatform, PLATFORMS } from '../platform/platforms.js';
import { whyLeftOut } from '../runtime/sources.js';
import type { Source } from '../source/fetch.js';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { capabilitiesOfRelease } from './capabilities.js';
import { expandCells } from './cells.js';
import { loadMatrix, type Selectors } from './definition/load.js';
import { readyMadeNames } from './definition/ready-made.js';
import { librariesOf, PRESETS } from './tables/presets.js';

const load = (yaml: string, selectors: Selectors = {}) =>
  loadMatrix({ cwd: tempFolder({ 'phpmatrix.yml': yaml }), ...selectors });
const expand = async (matrix: ReturnType<typeof load>, own = 'amd64') =>
  expandCells(await matrix, { own: findPlatform(own) ?? PLATFORMS[0], expandRange: async () => [] });
const cellsOf = (yaml: string, own?: string) => expand(load(yaml), own);

describe('a cell that cannot exist', () => {
  test.each([
    ['php: 7.4, arch: amd64, mode: jit', 'PHP has no JIT for amd64 before 8.0'],
    ['php: 8.0, arch: amd64, mode: jit-function', undefined],
    ['php: 8.0, arch: arm64, mode: jit', 'PHP has no JIT for arm64 before 8.1'],
    ['php: git:master, arch: s390x, mode: jit', 'PHP has no JIT for s390x'],
    ['php: 8.2, arch: s390x, mode: opcache', undefined],
    ['php: 8.2, arch: arm64, mode: valgrind', 'valgrind does not work under emulation'],
    ['php: 8.2, arch: amd64, mode: valgrind, build: asan', 'valgrind cannot run an AddressSanitizer build'],
    ['php: 8.2, arch: ppc64le, build: asan', 'AddressSanitizer does not work under emulation'],
    ['php: 8.2, arch: ppc64le, build: ubsan', undefined],
    ['php: 8.2, arch: amd64, build: musl-ubsan', 'Debian has no sanitizer libraries for musl'],
    ['php: 8.0, arch: amd64, mode: repeat', 'PHP cannot repeat a request before 8.1'],
    ['php: 8.2, arch: riscv64', 'Debian bookworm has no riscv64; set distro to trixie'],
  ])('%s: %s', async (axes, reason) => {
    expect((await cellsOf(`matrix: { ${axes} }`)).map(({ leftOut }) => leftOut)).toEqual([reason]);
  });

  test('depends on the release and the extensions too', async () => {
    const reasons = async (yaml: string) => (await cellsOf(yaml)).map(({ leftOut }) => leftOut);
    expect(await reasons('matrix: { php: 8.2, arch: riscv64 }\ndistro: 13')).toEqual([undefined]);
    expect(await reasons('matrix: { php: [8.3, 8.4], arch: amd64 }\nextensions: imap')).toEqual([
      undefined,
      'imap cannot be built in PHP >=8.4',
    ]);
    const bare = 'builds: { bare: { extensions: bundled } }';
    expect(
      await reasons(`matrix: { php: 8.2, arch: i386, build: [musl, musl-bare] }\nextensions: xsl\n${bare}`),
    ).toEqual([expect.stringContaining('no musl build of the libraries of dom'), undefined]);
  });

  test.each([
    ['amd64', ['runs', 'if emulated', 'never', 'never']],
    ['arm64', ['never', 'never', 'runs', 'if emulated']],
  ])("follows the engine's own architecture, %s", async (own, expected) => {
    const cells = await cellsOf('matrix: { php: 8.2, arch: [amd64, i386, arm64, armhf], mode: valgrind }', own);
    expect(
      cells.map(({ leftOut, limits }) => (leftOut ? 'never' : limits[0]?.emulated ? 'if emulated' : 'runs')),
    ).toEqual(expected);
  });

  test('is decided by the fetched version where the source does not tell', async () => {
    const [cell] = await cellsOf('matrix: { php: "pr:1", arch: amd64, mode: jit }');
    expect([
      cell.leftOut,
      ...['7.4.33', '8.0.0'].map((version) =>
        whyLeftOut(cell, { version, capabilities: capabilitiesOfRelease(version) } as Source),
      ),
    ]).toEqual([undefined, 'PHP has no JIT for amd64 before 8.0', undefined]);
  });

  test('adds nothing to the compile of the others', async () => {
    const [plain] = await cellsOf('matrix: { php: 8.2, arch: s390x, mode: [plain, jit, valgrind] }');
    expect(plain.target).toMatchObject({ extensions: [], valgrind: false });
  });
});

describe('builds', () => {
  test('combine in any order, and say why they have no coverage', async () => {
    const cells = await cellsOf(
      'matrix: { php: 8.2, arch: amd64, build: [ubsan-zts-asan-debug, release-musl, clang] }',
    );
    expect(cells.map(({ id, target }) => [id, target.build.noCoverage])).toEqual([
      ['8.2-amd64-debug-zts-asan-ubsan', undefined],
      ['8.2-amd64-musl-release', 'gcov would turn optimisation off'],
      ['8.2-amd64-clang', "PHP's gcov support needs GCC"],
    ]);
  });

  test('that contradict each other are refused', async () => {
    await expect(cellsOf('matrix: { php: 8.2, build: release-debug }')).rejects.toThrow(
      /phpmatrix.yml:1:28 +"debug" and "release" cannot be combined/,
    );
    await expect(
      cellsOf('matrix: { php: 8.2, build: a-b }\nbuilds: { a: { distro: trixie }, b: { image: ubuntu } }'),
    ).rejects.toThrow('"a" and "b" cannot be combined');
  });

  test("a file's own build or mode keeps its meaning and id where a built-in has its name", async () => {
    const [cell] = await cellsOf(`matrix: { php: 8.2, arch: s390x, build: asan-sse-zts, mode: valgrind }
builds: { sse: {}, asan: { cflags: -DMINE } }
modes: { valgrind: { env: { A: b } } }`);
    expect(cell).toMatchObject({
      id: '8.2-s390x-zts-sse-asan-valgrind',
      leftOut: undefined,
      target: { build: { kinds: ['zts'], cflags: ['-DMINE'] } },
      mode: { proves: [] },
    });
  });
});

test('presets grow from nothing, and "bundled" needs no library', async () => {
  expect([PRESETS.minimal, librariesOf(PRESETS.bundled)]).toEqual([[], []]);
  expect(PRESETS.bundled).toEqual(expect.arrayContaining(['bcmath', 'opcache', 'zend_test']));
  const [{ extensions }] = await cellsOf('matrix: { php: 8.2 }\nextensions: [Common, ldap]');
  expect(extensions).toEqual(
    expect.arrayContaining([...PRESETS.bundled, 'libxml', 'mysqlnd', 'fpm', 'phpdbg', 'ldap']),
  );
});

describe('services', () => {
  test.each([
    '[mysql, postgres]',
    '[MariaDB, postgresql, mysql]',
    '\n  mysql:\n  postgres: {}',
    '[mysql, { postgres: }]',
  ])('can be written as %j', async (text) => {
    expect((await load(`services: ${text}`)).services).toMatchObject([
      { name: 'mysql', testEnv: { MYSQL_TEST_HOST: '127.0.0.1' } },
      { name: 'postgres', testEnv: { PDO_PGSQL_TEST_DSN: expect.stringMatching(/^pgsql:host=127/) } },
    ]);
  });

  test('a built-in keeps what the file does not change, and --service chooses among them', async () => {
    const yaml = `services:
  mysql: { image: "mysql:8.4", testEnv: { MYSQL_TEST_DB: other } }
  redis: { image: redis, ready: redis-cli ping }`;
    expect((await load(yaml)).services).toMatchObject([
      { image: 'mysql:8.4', ready: expect.any(String), testEnv: { MYSQL_TEST_DB: 'other', MYSQL_TEST_USER: 'root' } },
      { name: 'redis', ready: 'redis-cli ping', env: {}, testEnv: {} },
    ]);
    expect((await load(yaml, { service: ['redis', 'postgres'] })).services.map(({ name }) => name)).toEqual([
      'redis',
      'postgres',
    ]);
    await expect(load(yaml, { service: ['redsi'] })).rejects.toThrow(/--service +unknown service "redsi".*"redis"/s);
  });
});

describe('a ready-made matrix', () => {
  const idsIn = async (cwd: string, file: string) => (await expand(loadMatrix({ cwd, file }))).map(({ id }) => id);

  test.each(readyMadeNames())('%s has no impossible cell', async (file) => {
    const matrix = await loadMatrix({ cwd: tempFolder(file === 'extension' ? { 'config.m4': '' } : {}), file });
    const cells = await expandCells(matrix, { own: PLATFORMS[0], expandRange: async () => ['8.4'] });
    expect([cells.length > 1, cells.filter(({ leftOut }) => leftOut)]).toEqual([true, []]);
  });

  test('tests the checkout that it is named in, and PHP 8.2 elsewhere', async () => {
    const ids = (php: string) => ['amd64', 'amd64-debug-zts', 'i386', 'i386-debug-zts'].map((rest) => `${php}-${rest}`);
    expect(await idsIn(join(tempFolder(miniaturePhp()), 'ext'), 'pull-request')).toEqual(ids('local'));
    expect(await idsIn(tempFolder(), 'pull-request')).toEqual(ids('8.2'));
  });

  test("yields to the user's file of that name, but not to a folder", async () => {
    const own = 'matrix: { php: 8.4, arch: i386 }';
    expect(await idsIn(tempFolder({ platforms: own }), 'platforms')).toEqual(['8.4-i386']);
    expect(await idsIn(tempFolder({ 'platforms/a': '' }), 'platforms')).toHaveLength(6);
    await expect(idsIn(tempFolder(), 'platform')).rejects.toMatchObject({ hint: expect.stringContaining('platforms') });
  });
});
