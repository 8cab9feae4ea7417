import { execFileSync, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readSettings } from '../../src/core/settings.js';
import { Engine } from '../../src/engine/engine.js';
import { hostMirror } from '../../src/host/apt.js';
import { runAsRoot } from '../../src/host/privileged.js';
import { readRun } from '../../src/index.js';
import { git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { serveReleases } from '../../src/testing/release-site.js';
import { phpmatrix, phpt, resultsOf, run, start, statusLines } from '../support/cli.js';
import { containerIds, docker, engine, settings, signal } from '../support/engine.js';
import { edit, realRepository, realTarball } from '../support/php-source.js';
import { ONE_CELL } from '../support/projects.js';
import { secondEngine } from '../support/second-engine.js';

const TEST = ['--arch', 'amd64', '--no-coverage', 'ext/date/tests/002.phpt'];
const PATIENCE = { timeout: 10 * 60_000, interval: 20 };
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGKILL'];

async function smallDisk(size: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'phpmatrix-'));
  await runAsRoot(['mount', '-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs', folder]);
  onTestFinished(async () => {
    await runAsRoot(['umount', '--lazy', folder]);
    rmSync(folder, { recursive: true });
  });
  return folder;
}

function fill(folder: string): () => void {
  expect(() => execFileSync('dd', ['if=/dev/zero', `of=${folder}/filling`, 'bs=1M'], { stdio: 'pipe' })).toThrow();
  return () => rmSync(join(folder, 'filling'));
}

/** A checkout whose next `change` needs a compile. */
async function checkout() {
  const cwd = tempFolder();
  git(cwd, 'clone', '--quiet', '--shared', await realRepository(), '.');
  return { cwd, change: () => edit(cwd, 'ext/date/php_date.c', 'y > 32767', `y > 32767 && "${randomUUID()}"`) };
}

async function endsBy(name: string, { child, ended }: ReturnType<typeof start>, cwd: string): Promise<void> {
  child.kill(name);
  expect([(await ended).code, (await readRun(undefined, cwd)).record.status]).toEqual([
    name === 'SIGKILL' ? null : 130,
    'incomplete',
  ]);
}

test.each(SIGNALS)('%s during a download', async (name) => {
  const { path, version, checksum } = await realTarball();
  const site = await serveReleases({ [version]: readFileSync(path) });
  site.faults.push((response, tarball) => response.write(tarball.subarray(0, 1e6)));
  const [cwd, cache] = [tempFolder(), tempFolder({ 'downloads/.keep': '' })];
  const options = { env: { PHPMATRIX_RELEASES_URL: site.url, PHPMATRIX_CACHE: cache } };
  const running = start(cwd, ['run', '--php', '8.2', ...TEST], options);
  const downloads = () => readdirSync(join(cache, 'downloads')).filter((file) => !/\.(json|keep)$/.test(file));
  await expect.poll(downloads, PATIENCE).toHaveLength(1);
  await endsBy(name, running, cwd);
  const next = await run(cwd, ['--resume'], options);
  expect([next.code, downloads(), await containerIds()], next.log).toEqual([0, [checksum], []]);
});

test.each(SIGNALS)('%s during a build', async (name) => {
  const { cwd, change } = await checkout();
  change();
  const running = start(cwd, ['run', ...TEST]);
  await expect.poll(() => running.output.err, PATIENCE).toContain('compiling');
  await endsBy(name, running, cwd);
  const next = await run(cwd, ['--resume']);
  expect([next.code, next.cells[0].compile.compiled, await containerIds()], next.log).toEqual([0, 1, []]);
});

test('a checkout that has changed is not resumed', async () => {
  const { cwd, change } = await checkout();
  const running = start(writeFiles(cwd, { 'tests/a.phpt': phpt('sleep(9999);', '') }), [
    'run',
    ...TEST.slice(0, -1),
    'tests/a.phpt',
  ]);
  await expect.poll(() => running.output.err, PATIENCE).toContain('testing');
  await endsBy('SIGINT', running, cwd);
  const before = await readRun(undefined, cwd);
  change();
  expect(await run(cwd, ['--resume'])).toMatchObject({
    code: 2,
    record: before.record,
    err: expect.stringContaining('local has changed'),
  });
});

test('a build that is deleted while a cell waits for it', async () => {
  const { cwd, change } = await checkout();
  change();
  writeFiles(cwd, {
    'phpmatrix.yml': 'matrix: { mode: [a, b, c] }\nmodes: { a: {}, b: {}, c: {} }',
    'tests/a.phpt': phpt('sleep(2);', ''),
  });
  const args = [...TEST.slice(0, -1), '--jobs', '1', 'tests/a.phpt'];
  const running = start(cwd, ['run', ...args]);
  await expect.poll(() => running.output.err, PATIENCE).toContain('testing');
  await docker.getImage((await readRun(undefined, cwd)).record.cells[0].compile.image).remove({ force: true });
  expect(await running.ended).toMatchObject({
    code: 3,
    out: expect.stringContaining('was removed while it was needed'),
  });
  const next = await run(cwd, ['--resume']);
  expect([next.code, next.err.match(/had finished/g).length, await containerIds()], next.log).toEqual([0, 2, []]);
});

test('a test that exhausts its container, or leaves a huge file, fails alone', async () => {
  const cwd = tempFolder({
    '1.phpt': phpt('sleep(3);', ''),
    '2.phpt': phpt("ini_set('memory_limit', '-1'); for ($all = [];;) $all[] = str_repeat('x', 1 << 24);", ''),
    '3.phpt': phpt("ftruncate(fopen(__DIR__ . '/3.mem', 'w'), 5e9);", 'other'),
    '4.phpt': phpt('', ''),
  });
  const running = start(cwd, ['run', ...ONE_CELL, '--no-coverage', '--jobs', '1', '.']);
  await expect.poll(() => running.output.err, PATIENCE).toContain('testing');
  await docker.getContainer((await containerIds())[0]).update({ Memory: 1e9, MemorySwap: 1e9 });
  const { code, err } = await running.ended;
  const opened = await readRun(undefined, cwd);
  expect([code, await resultsOf(opened, '8.2-amd64')], err).toMatchObject([
    1,
    {
      '2.phpt': { status: 'failed', reason: expect.stringContaining('lack of memory') },
      '4.phpt': { status: 'passed' },
    },
  ]);
  expect(readFileSync(join(opened.folder, 'cells/8.2-amd64/failures/3.phpt.mem'), 'latin1').slice(2 ** 20)).toContain(
    '5000000000 bytes',
  );
});

test("the run folder's disk fills", async () => {
  const out = await smallDisk('8m');
  const tests = Array.from({ length: 150 }, (_, at) => [
    `a-name-that-takes-some-room-${at}.phpt`,
    phpt('usleep(20000);', ''),
  ]);
  const cwd = tempFolder(Object.fromEntries(tests));
  const running = start(cwd, ['run', ...ONE_CELL, '--no-coverage', '--out', out, '.']);
  await expect
    .poll(async () => (await statusLines(await readRun(out), '8.2-amd64')).length, PATIENCE)
    .toBeGreaterThan(0);
  const makeRoom = fill(out);
  const { code, err, out: said } = await running.ended;
  expect([code, err + said, await containerIds()]).toEqual([
    3,
    expect.stringMatching(/cannot write .*no space left/),
    [],
  ]);
  expect((await statusLines(await readRun(out), '8.2-amd64')).length).toBeGreaterThan(0);
  makeRoom();
  const next = await run(cwd, ['--resume', out]);
  expect([next.code, await statusLines(next, '8.2-amd64')], next.log).toEqual([
    0,
    tests.map(([name]) => `passed\t${name}`).sort(),
  ]);
});

test("the cache's disk fills", async () => {
  const env = { PHPMATRIX_CACHE: await smallDisk('40m') };
  const args = ['--php', (await realTarball()).path, ...TEST];
  const cwd = tempFolder({ 'php.tar.xz': readFileSync(args[1]) });
  const attempt = () => phpmatrix(cwd, ['run', ...args.with(1, './php.tar.xz')], { env });
  expect(await attempt()).toMatchObject({ code: 3, out: expect.stringContaining('no space left') });
  await runAsRoot(['mount', '-o', 'remount,size=400m', env.PHPMATRIX_CACHE]);
  expect((await attempt()).code).toBe(0);
});

test("the engine's disk fills during a build", async () => {
  const { cwd, change } = await checkout();
  const { image } = (await run(cwd, TEST)).cells[0].compile;
  const disk = await smallDisk('3g');
  const second = await secondEngine(disk);
  onTestFinished(second.stop, 120_000);
  const other = await second.connect();
  await other.images.load(image, await engine.images.save(await engine.images.withAncestors([image])), signal);
  const options = { env: { DOCKER_HOST: second.address } };
  change();
  const makeRoom = fill(disk);
  await runAsRoot(['truncate', '--size=-15M', join(disk, 'filling')]);
  const full = await run(cwd, TEST, options);
  expect([full.code, full.out]).toEqual([3, expect.stringMatching(/no space left/i)]);
  makeRoom();
  const next = await run(cwd, TEST, options);
  expect([next.code, next.cells[0].compile.how, await other.inventory.containers()], next.log).toEqual([
    0,
    'incremental',
    [],
  ]);
});

test("a mirror's login is used, and reaches no image, log or run", async () => {
  const upstream = settings.mirror ?? (await hostMirror());
  const server = createServer(async (request, response) => {
    if (request.headers.authorization !== `Basic ${btoa('me:pa55word')}`) return response.writeHead(401).end();
    const reply = await fetch(upstream + request.url);
    const body = Buffer.from(await reply.arrayBuffer());
    response.writeHead(reply.status, { 'content-length': body.length }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cwd = tempFolder();
  const PHPMATRIX_MIRROR = `http://me:pa55word@127.0.0.1:${server.address().port}`;
  const env = { PHPMATRIX_MIRROR, PHPMATRIX_NAMESPACE: 'phpmatrix-mirror-test', PHPMATRIX_CACHE: join(cwd, 'cache') };
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await phpmatrix(cwd, ['prune', '--all'], { env });
  }, 120_000);
  // The name of the test ends the run once the source has come through the mirror.
  const result = await run(cwd, ['--php', 'debian:8.2', '--arch', 'amd64', 'ext/nothing'], { env });
  expect(result.out, result.log).toContain('no tests found');
  const { images } = await Engine.connect(readSettings(env));
  writeFileSync(join(cwd, 'log'), result.log);
  await writeFile(join(cwd, 'images.tar'), await images.save((await images.list({})).map(({ id }) => id)));
  const found = (text: string) => spawnSync('grep', ['-rlF', text, cwd], { encoding: 'utf8' }).stdout;
  expect([found('pa55word'), found(`127.0.0.1:${server.address().port}`)]).toEqual([
    '',
    expect.stringContaining('images.tar'),
  ]);
});
