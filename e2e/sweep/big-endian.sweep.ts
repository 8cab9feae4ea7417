import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCoverage } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { CASES, cellFile, phpmatrix, phpt, resultsOf, run } from '../support/cli.js';

// One compile serves all these tests.
const MATRIX = `
matrix: { php: debian:8.2, arch: s390x, build: debug-zts, mode: [plain, file-cache, jit] }
extensions: [pgsql, zend_test]`;

test('big-endian cells have the locales too', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': MATRIX,
    't/c.phpt': phpt("echo setlocale(LC_ALL, 'C.UTF-8'), setlocale(LC_ALL, 'fr_FR');", 'C.UTF-8fr_FR'),
  });
  const result = await run(cwd, ['--mode', 'plain', '--no-coverage', 't', join(CASES, 'system')]);
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', counts: { passed: 3 } }]);
});

test("a foreign debug build has the target's libraries, a database, and modes that share its compile", async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `${MATRIX}\nservices: postgres`,
    't/opcache.phpt': phpt(
      "var_dump(opcache_get_status()['opcache_enabled']);",
      'bool(true)',
      '--EXTENSIONS--\nopcache\n',
    ),
    't/leaks.phpt': phpt('zend_leak_bytes(77);', ''),
    // Fails the second time that it runs with a cached copy of itself.
    't/cached.phpt': phpt("echo (int) (glob('/tmp/*' . __FILE__ . '.bin') && !@mkdir('/tmp/seen'));", '0'),
  });
  const result = await run(cwd, ['t', 'ext/pgsql/tests/bug47199.phpt']);
  expect(result.code, result.log).toBe(1);
  const facts = { endian: 'big', zts: true, debug: true, emulated: true, compiler: 'gcc', distro: 'bookworm' };
  expect(result.cells).toMatchObject([
    { id: '8.2-s390x-debug-zts', facts: { ...facts, opcache: false, fileCache: false }, timeout: 600 },
    { id: '8.2-s390x-debug-zts-file-cache', facts: { ...facts, opcache: true, fileCache: true } },
  ]);
  expect(result.record.leftOut).toEqual([{ id: '8.2-s390x-debug-zts-jit', reason: 'PHP has no JIT for s390x' }]);
  expect(result.out).toMatch(/Left out\n +8\.2-s390x-debug-zts-jit +PHP has no JIT/);

  const [plain, cached] = result.cells;
  expect(plain.compile).toEqual(cached.compile);
  const both = { 'ext/pgsql/tests/bug47199.phpt': { status: 'passed' }, 't/leaks.phpt': { status: 'failed' } };
  expect(await resultsOf(result, plain.id)).toMatchObject({
    ...both,
    't/opcache.phpt': { reason: 'Required extension missing: opcache' },
    't/cached.phpt': { status: 'passed' },
  });
  expect(await resultsOf(result, cached.id)).toMatchObject({
    ...both,
    't/opcache.phpt': { status: 'passed' },
    't/cached.phpt': { status: 'failed', reason: 'passed until it ran from the file cache' },
  });
  expect(result.out).toMatch(/Freeing 0x\w+ \(77 bytes\)/);
  expect(cellFile(result, plain.id, 'tests.log')).toContain('run-tests.php runs on a native PHP');
  const module = (await readCoverage(result, cached.id))?.get('ext/opcache/zend_accelerator_module.c');
  // Once in each round. The probe of the binary's facts calls it too, and must not count.
  expect(module?.functions.get('zif_opcache_get_status')?.count).toBe(2);
});

test('repro names the byte order as a cause', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `
matrix:
  php: debian:8.2
  include: [{ arch: amd64, build: default }]
  arch: s390x
  build: debug-zts-full
builds: { full: { extensions: [opcache, pgsql, zend_test] } }`,
  });
  cpSync(join(CASES, 'platform/machine_byte_order.phpt'), join(cwd, 'order.phpt'));
  const { out, err } = await phpmatrix(cwd, ['repro', 'order.phpt', '--repeat', '1']);
  // These two cells differ in more than that.
  expect(out, err).toMatch(/order\.phpt fails either where the byte order is big-endian, .*would decide/s);
});
