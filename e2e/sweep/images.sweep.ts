// image: on images that are made here and pulled from a registry on loopback, and apt: against "make test".

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { findProgram, streamProgram } from '../../src/core/subprocess.js';
import { plainFiles } from '../../src/engine/archive.js';
import { aptVariables, hostMirror } from '../../src/host/apt.js';
import { Toolchains } from '../../src/php/images/toolchains.js';
import { findPlatform } from '../../src/platform/platforms.js';
import { tempFolder, writeFiles } from '../../src/testing/folders.js';
import { serveReleases } from '../../src/testing/release-site.js';
import { CASES, phpmatrix, phpt, run, statusLines } from '../support/cli.js';
import { debianRoot, MAKE_TEST, statusesIn } from '../support/debian-root.js';
import { engine, settings, signal, toolchains } from '../support/engine.js';
import { realTarball } from '../support/php-source.js';
import { project, realApcu } from '../support/projects.js';
import { startRegistry } from '../support/second-engine.js';

let registry: Awaited<ReturnType<typeof startRegistry>>;
let env: NodeJS.ProcessEnv;
const config = mkdtempSync(join(tmpdir(), 'phpmatrix-'));

beforeAll(async () => {
  registry = await startRegistry('me', 'pa55word');
  writeFiles(config, { 'config.json': JSON.stringify({ auths: { [registry.host]: { auth: btoa('me:pa55word') } } }) });
  process.env.DOCKER_CONFIG = config;
  env = { PHPMATRIX_PHP_IMAGE: `${registry.host}/php` };
});
afterAll(async () => {
  await registry?.remove();
  rmSync(config, { recursive: true });
});

/** Puts an image into the registry, and takes it out of the engine. */
async function publish(name: string, fill: (local: string) => Promise<unknown>): Promise<string> {
  const [local, remote] = [engine.images.nameFor('published', 'now'), `${registry.host}/${name}`];
  await fill(local);
  await engine.images.push(local, remote, signal);
  await engine.images.untag(local);
  return `image:${remote}`;
}

/** What "make install" gives of PHP 8.2, after a script has had its turn in that root. */
async function installedPhp(build: string, own: object, script: string, work: (tar: Readable) => Promise<unknown>) {
  const matrix = { php: 'debian:8.2', arch: 'amd64', build };
  const builds = { own: { cflags: '-O0 -g0', coverage: false, ...own } };
  const { cells, log } = await run(tempFolder({ 'phpmatrix.yml': JSON.stringify({ matrix, builds }) }), [
    'ext/date/tests/002.phpt',
  ]);
  expect(cells[0].status, log).toBe('passed');
  const runner = execFileSync('tar', ['-xOf', (await realTarball()).path, '--wildcards', '*/run-tests.php']);
  await engine.withContainer({ image: cells[0].compile.image }, signal, async (container) => {
    await container.upload('/build', plainFiles([['run-tests.php', runner]]));
    const all = `make -s install INSTALL_ROOT=/tmp/root >&2; cd /tmp/root; ${script}; tar -c --owner=0 --group=0 .`;
    await work(Readable.from(container.stdout(['sh', '-ec', all], { cwd: '/build' }), { objectMode: false }));
  });
}

/** The official images' commands, as far as we use them. */
const OFFICIAL_SCRIPTS = {
  'docker-php-ext-configure':
    '#!/bin/sh -e\n[ -d /usr/src/php ] || { mkdir /usr/src/php; tar -xf /usr/src/php.tar.xz -C /usr/src/php --strip-components=1 -o; }\ncd /usr/src/php/ext/$1; shift; phpize; ./configure "$@"\n',
  'docker-php-ext-install':
    '#!/bin/sh -e\n[ -e /usr/src/php/ext/$3/Makefile ] || docker-php-ext-configure $3\nmake -C /usr/src/php/ext/$3 -j$2 install\necho extension=$3 >$PHP_INI_DIR/conf.d/docker-php-ext-$3.ini\n',
};

test('an image laid out as the official ones is the default, gets an extension its own way, and builds ours', async () => {
  const parent = await toolchains.slimWith(
    ['autoconf', 'file', 'g++', 'libc6-dev', 'make', 'pkg-config', 'xz-utils'],
    () => {},
  );
  const own = {
    configure: ['--with-config-file-path=/usr/local/etc/php', '--with-config-file-scan-dir=/usr/local/etc/php/conf.d'],
  };
  await publish('php:8.2-cli', (local) =>
    installedPhp('own', own, 'mkdir -p usr/local/etc/php/conf.d', (tar) =>
      engine.withContainer({ image: parent, user: '0' }, signal, async (container) => {
        await container.unpack('/', tar);
        await container.upload('/usr/src', plainFiles([['php.tar.xz', readFileSync((await realTarball()).path)]]));
        await container.upload(
          '/usr/local/bin',
          plainFiles(Object.entries(OFFICIAL_SCRIPTS)).map((file) => ({ ...file, kind: 'executable' })),
        );
        await container.run(['sed', '-i', '/^php:/d', '/etc/passwd']);
        await container.commit(local, {}, ['USER root', 'ENV PHP_INI_DIR=/usr/local/etc/php', 'ENTRYPOINT ["php"]']);
      }),
    ),
  );
  const site = await serveReleases({ '8.2.1': Buffer.from('') }, ['8.2']);
  const cwd = project('extension', {
    'composer.json': '{ "require": { "ext-bcmath": "*" } }',
    'tests/sum.phpt': phpt("echo bcadd('1', demo_answer());", '43'),
  });
  const result = await run(cwd, ['--arch', 'amd64'], { env: { ...env, PHPMATRIX_RELEASES_URL: site.url } });
  expect(result.cells, result.log).toMatchObject([
    {
      ...{ id: '8.2-amd64', source: `image:${registry.host}/php:8.2-cli`, counts: { passed: 2, failed: 0 } },
      ...{ facts: { origin: 'image' }, coverage: { functions: { hit: 2, found: 3 } } },
    },
  ]);
});

test('an image with only musl, BusyBox and PHP runs tests, and says what it lacks', async () => {
  const script = `mkdir -p bin lib tmp; cp /usr/bin/busybox bin || cp /bin/busybox bin; cp -L /lib/ld-musl-x86_64.so.1 lib
    for name in $(bin/busybox --list); do [ -e bin/$name ] || ln -s busybox bin/$name; done`;
  const php = await publish('small:latest', (local) =>
    installedPhp('musl-own', { packages: 'busybox-static:native' }, script, (tar) =>
      engine.images.import(local, 'build', tar, signal),
    ),
  );
  const cwd = tempFolder({
    'hangs.phpt': readFileSync(join(CASES, 'faults/hangs.phpt')),
    'a.phpt': phpt('echo 1;', '1'),
  });
  const result = await run(cwd, ['--php', php, '--arch', 'amd64,i386', '--timeout', '2', '.'], { env });
  expect(result.cells, result.log).toMatchObject([
    { id: 'small-amd64', facts: { libc: 'musl' }, counts: { passed: 1, failed: 1 } },
    { id: 'small-i386', error: { message: expect.stringContaining('has no i386 variant') } },
  ]);
  const shell = await phpmatrix(cwd, ['shell', 'small-amd64', '--', 'php', '-r', 'echo 5;'], { env });
  expect(shell, shell.err).toMatchObject({ code: 0, out: '5' });
  const library = tempFolder({ 'composer.json': '{}', 'phpmatrix.yml': 'suites: { own: { command: php -v } }' });
  expect((await run(library, ['--php', php, '--arch', 'amd64'], { env })).cells).toMatchObject([
    { counts: { passed: 1 } },
  ]);
  const lacking = await run(cwd, ['--php', php, '--arch', 'amd64', '--ext', 'intl', 'a.phpt'], { env });
  expect(lacking).toMatchObject({ code: 3, out: expect.stringContaining('lacks intl') });
});

test("conda-forge's PHP 8.5 runs tests and builds an extension, where micromamba is installed", async ({ skip }) => {
  skip(!findProgram('micromamba'));
  const root = tempFolder();
  execFileSync('micromamba', [
    'create',
    '-qy',
    '-p',
    `${root}/env`,
    '--relocate-prefix',
    '/opt/env',
    '-c',
    'conda-forge',
    'php=8.5',
    'libcurl',
  ]);
  const parent = await toolchains.plain('bookworm', () => {});
  const php = await publish('conda:php8.5', (local) =>
    engine.withContainer({ image: parent, user: '0' }, signal, async (container) => {
      await container.unpack(
        '/opt',
        Readable.from(streamProgram(['tar', '-c', '-C', root, 'env']), { objectMode: false }),
      );
      await container.commit(local, {}, ['ENV PATH=/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin:/opt/env/bin']);
    }),
  );
  const result = await run(
    tempFolder(),
    ['--php', php, '--arch', 'amd64', '--mode', 'plain,jit', join(CASES, 'platform')],
    { env },
  );
  const facts = { version: expect.stringMatching(/^8\.5\./), origin: 'image' };
  expect(result.cells, result.log).toMatchObject([
    { id: '8.5-amd64', facts, counts: { passed: 4, skipped: 1 } },
    { id: '8.5-amd64-jit', facts: { jit: true }, counts: { passed: 4, skipped: 1 } },
  ]);
  const extension = await run(project('extension'), ['--php', php, '--arch', 'amd64'], { env });
  expect(extension.cells, extension.log).toMatchObject([
    { counts: { passed: 1 }, coverage: { functions: { hit: 2 } } },
  ]);
});

test.each(['its own sources', 'PHPMATRIX_MIRROR'])(
  'a pulled Debian with security updates compiles for s390x, from %s',
  async (sources) => {
    const mirror = settings.mirror ?? (await hostMirror());
    const stanza = (uri: string, suites: string) => `Types: deb\nURIs: ${uri}\nSuites: ${suites}\nComponents: main\n\n`;
    const list = stanza(mirror, 'bookworm bookworm-updates') + stanza(`${mirror}-security`, 'bookworm-security');
    const script = `: >/etc/apt/sources.list; printf %s "$1" >/etc/apt/sources.list.d/debian.sources
      apt-get -qq update; apt-get -qqy dist-upgrade; rm -r /var/lib/apt/lists/*`;
    const spec = {
      image: await toolchains.plain('bookworm', () => {}),
      user: '0',
      network: await engine.outsideNetwork(),
    };
    const capabilities = ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'FSETID', 'SETGID', 'SETUID'];
    const image = await publish('debian:bookworm-slim', (local) =>
      engine.withContainer({ ...spec, capabilities }, signal, async (container) => {
        await container.run(['sh', '-ec', script, 'sh', list], { env: await aptVariables(settings) });
        await container.commit(local, {});
      }),
    );
    const pulled = { ...settings, base: 'pull', baseImage: image.replace('image:', '') };
    const own = new Toolchains(
      engine,
      { ...pulled, mirror: sources === 'PHPMATRIX_MIRROR' ? mirror : undefined },
      signal,
    );
    const compiler = await own.forPlatform(findPlatform('s390x'), ['libssl-dev']);
    const program =
      '#include <openssl/crypto.h>\nint main() { int one = 1; return !OpenSSL_version_num() + *(char *) &one; }';
    const said = await engine.withContainer({ image: compiler }, signal, (container) =>
      container.run([
        'sh',
        '-ec',
        'cd /build; echo "$1" | s390x-linux-gnu-gcc -x c - -lcrypto; ./a.out; echo big',
        'sh',
        program,
      ]),
    );
    expect(said).toBe('big\n');
  },
);

test('eval runs on big-endian', async () => {
  const { out, err } = await phpmatrix(tempFolder(), [
    'eval',
    '--php',
    'apt:8.2',
    '--arch',
    'amd64,s390x',
    '--json',
    'echo bin2hex(pack("S", 1));',
  ]);
  expect(JSON.parse(out).groups, err).toMatchObject([{ output: '0100' }, { output: '0001', cells: ['8.2-s390x'] }]);
});

test.each([
  ['7.4', 'bullseye'],
  ['8.2', 'bookworm'],
  ['8.4', 'trixie'],
])('APCu on apt:%s has the statuses of "make test"', async (version, suite) => {
  const cwd = await realApcu(suite === 'trixie' ? suite : undefined);
  const result = await run(cwd, ['--php', `apt:${version}`, '--arch', 'amd64,i386']);
  for (const { id, arch, coverage } of result.cells) {
    const root = await debianRoot(suite, arch, ['php-dev', 'php-cli', 'make', 'gcc']);
    onTestFinished(root.remove);
    expect.soft(await statusLines(result, id), result.log).toEqual(statusesIn(await root.inCopyOf(cwd, MAKE_TEST)));
    expect.soft(coverage?.lines.hit).toBeGreaterThan(1000);
  }
});
