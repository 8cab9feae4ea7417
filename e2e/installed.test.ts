// PHP that we do not compile. Images that are pulled, or laid out in other ways, are in the sweep.

import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { serveReleases } from '../src/testing/release-site.js';
import { CASES, phpmatrix, phpt, run } from './support/cli.js';
import { engine, signal } from './support/engine.js';

const APT = ['--php', 'apt:8.4', '--arch', 'amd64,i386'];
const PLATFORM = join(CASES, 'platform');

test("Debian's PHP 8.4 gives each platform's results, and says which package it is", async () => {
  const cwd = tempFolder();
  const result = await run(cwd, [...APT, PLATFORM, join(CASES, 'system')]);
  expect(result.code, result.log).toBe(1);
  const facts = {
    origin: 'apt',
    version: expect.stringMatching(/^8\.4\./),
    packageVersion: expect.stringMatching(/^8\.4\./),
  };
  expect(result.cells).toMatchObject([
    { id: '8.4-amd64', facts: { ...facts, intSize: 8 }, counts: { passed: 6, skipped: 1, failed: 0 } },
    { id: '8.4-i386', facts: { ...facts, intSize: 4 }, counts: { passed: 3, skipped: 3, failed: 1 } },
  ]);
  expect(result.out).toContain('1 test fails only where integers have 4 bytes\n  platform/year2038.phpt');

  const skips = await phpmatrix(cwd, ['skips', '--verify', '--repeat', '1', '--json']);
  expect(JSON.parse(skips.out).needless, skips.err).toContainEqual(
    expect.objectContaining({ test: 'platform/needless_guard.phpt' }),
  );
  const shell = await phpmatrix(cwd, ['shell', '8.4-i386', '--', 'php', '-r', 'echo PHP_INT_SIZE, PHP_MINOR_VERSION;']);
  expect(shell, shell.err).toMatchObject({ code: 0, out: '44' });
});

test('modes work on it, and an extension comes as a package', async () => {
  const cwd = tempFolder({ 'sum.phpt': phpt("echo bcadd('1', '2');", '3', '--EXTENSIONS--\nbcmath\n') });
  const result = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64', '--mode', 'plain,jit', 'sum.phpt']);
  expect(result.cells, result.log).toMatchObject([
    { counts: { passed: 1 }, facts: { jit: false } },
    { counts: { passed: 1 }, facts: { jit: true } },
  ]);
});

test('the origin can be the cause', async () => {
  const cwd = tempFolder({ 'a.phpt': phpt("var_dump(extension_loaded('zlib'));", 'bool(false)') });
  const args = ['repro', 'a.phpt', '--php', 'apt:8.2,debian:8.2', '--arch', 'amd64', '--repeat', '1', '--json'];
  const { out, err } = await phpmatrix(cwd, args);
  expect(JSON.parse(out).tests, err).toMatchObject([
    { cause: { fact: 'origin', value: 'apt' }, cells: { '8.2_apt-amd64': 'failed', '8.2_debian-amd64': 'passed' } },
  ]);
});

test.each([
  ["PHP's own tests", ['run', 'ext/date']],
  ['a debug build', ['run', '--build', 'debug', PLATFORM]],
  ['bisect', ['bisect', join(PLATFORM, 'year2038.phpt'), '--good', 'HEAD~1']],
])('%s needs a source, and is told which', async (_, args) => {
  const { code, out, err } = await phpmatrix(tempFolder(), [...args, '--php', 'apt:8.4', '--arch', 'amd64']);
  expect(code).toBeGreaterThan(1);
  expect(out + err).toMatch(/8\.4 or debian:8\.4|git:PHP-8\.4/);
});

test('a run keeps to the version that it is pinned to', async () => {
  const pins = JSON.stringify({ installed: { 'apt:8.4 amd64': '8.4.0-1' } });
  const result = await run(tempFolder(), ['--php', 'apt:8.4', '--arch', 'amd64', '--pins', pins, PLATFORM]);
  expect(result).toMatchObject({ code: 3, out: expect.stringContaining('apt:8.4 is pinned to 8.4.0-1') });
});

test("an image of the engine's runs as what it is and never as another, and a night tells when it has moved", async () => {
  const cwd = tempFolder({ 'a.phpt': phpt('', '') });
  const name = `${engine.namespace}/own-php:8.4`;
  const { cells } = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64', 'a.phpt']);
  await engine.images.tag(cells[0].compile.image, name);
  onTestFinished(() => engine.images.untag(name));
  const result = await run(cwd, ['--php', `image:${name}`, '--arch', 'amd64,i386', 'a.phpt']);
  expect(result.cells, result.log).toMatchObject([
    { id: '8.4-amd64', status: 'passed', facts: { origin: 'image', digest: expect.stringMatching(/^sha256:/) } },
    { id: '8.4-i386', status: 'error', error: { message: expect.stringContaining('has no i386 variant') } },
  ]);

  const night = async () => {
    const { out } = await phpmatrix(cwd, ['nightly', '--php', `image:${name}`, '--arch', 'amd64', '--json', 'a.phpt']);
    return JSON.parse(out);
  };
  await night();
  await engine.withContainer({ image: name }, signal, (container) => container.commit(name, { moved: 'yes' }));
  expect((await night()).comparison.updates).toMatchObject([
    { from: expect.stringContaining(result.cells[0].facts.digest.slice(0, 19)) },
  ]);
});

test('a project gets what can be had of each supported version, and loses none in silence', async () => {
  const site = await serveReleases({ '8.4.1': Buffer.from(''), '8.3.1': Buffer.from('') }, ['8.3', '8.4']);
  const cwd = tempFolder({ 'composer.json': '{}', 'tests/a.phpt': phpt('', '') });
  const result = await run(cwd, ['--arch', 'amd64'], { env: { PHPMATRIX_RELEASES_URL: site.url } });
  expect(result.cells, result.log).toMatchObject([
    { id: '8.3-amd64', source: '8.3', status: 'error' },
    { id: '8.4-amd64', source: 'apt:8.4', status: 'passed' },
  ]);
  expect(result.code).toBe(3);
});
