import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readSettings } from '../src/core/settings.js';
import { packFiles } from '../src/engine/archive.js';
import { Engine } from '../src/engine/engine.js';
import { runAsRoot } from '../src/host/privileged.js';
import { probeProgram } from '../src/platform/elf.js';
import { tempFolder } from '../src/testing/folders.js';
import { phpmatrix, run } from './support/cli.js';
import { docker, engine, signal } from './support/engine.js';

const NO_ENGINE = { DOCKER_HOST: 'unix:///nonexistent/docker.sock' };

test('doctor passes a working machine, and --fix changes nothing on it', async () => {
  const { code, out, err } = await phpmatrix(tempFolder(), ['doctor', '--fix', '--arch', 'amd64,i386', '--json']);
  expect([code, err]).toEqual([0, '']);
  const passed = JSON.parse(out).checks.flatMap(({ name, status }: { name: string; status: string }) =>
    status === 'ok' ? [name] : [],
  );
  expect(passed).toEqual(expect.arrayContaining(['engine', 'amd64', 'i386']));
});

test('an engine that the user names, and that does not answer, is not replaced', async () => {
  const cwd = tempFolder();
  expect(await phpmatrix(cwd, ['doctor', '--fix'], { env: NO_ENGINE })).toEqual({
    code: 1,
    err: '',
    out: expect.stringContaining('or unset DOCKER_HOST'),
  });
  expect(await phpmatrix(cwd, ['run', '--php', 'debian:8.2'], { env: NO_ENGINE })).toMatchObject({
    code: 3,
    err: expect.stringContaining('phpmatrix doctor'),
  });
});

test('doctor --fix starts a private engine only if none answers, and --stop ends only that one', async () => {
  const cwd = tempFolder();
  const env = { PHPMATRIX_ENGINE_DIR: join(cwd, 'engine'), ...(engine.info.isPrivate && { DOCKER_HOST: '' }) };
  const doctor = (...args: string[]) =>
    phpmatrix(cwd, ['doctor', '--arch', engine.info.platform.arch, ...args], { env });
  // Moving the private engine's folder hides it, and leaves a user's own engine in sight.
  const needed = engine.info.isPrivate;
  onTestFinished(async () => {
    await doctor('--stop');
    if (needed) await runAsRoot(['rm', '-rf', env.PHPMATRIX_ENGINE_DIR]);
  });
  expect((await doctor()).code).toBe(needed ? 1 : 0);
  const fixed = await doctor('--fix');
  expect([fixed.code, fixed.err.includes('start a private dockerd')], fixed.err).toEqual([0, needed]);
  expect(JSON.parse((await doctor('--stop', '--json')).out)).toEqual({ engine: needed, emulators: [] });
  expect((await doctor()).code).toBe(needed ? 1 : 0);
  expect((await phpmatrix(cwd, ['doctor'])).code).toBe(0);
});

test('a registry that does not answer is named, with the way around it', async () => {
  const env = { PHPMATRIX_BASE: 'pull', PHPMATRIX_BASE_IMAGE: '127.0.0.1:1/debian:none' };
  const result = await run(tempFolder(), ['--php', 'debian:8.2', '--arch', engine.info.platform.arch, 'ext/date'], {
    env,
  });
  expect([result.code, result.out]).toEqual([
    3,
    expect.stringMatching(/cannot pull 127\.0\.0\.1:1\/debian:none.*PHPMATRIX_BASE=bootstrap/s),
  ]);
});

test('prune removes only what is ours, and says how much it freed', async () => {
  const cache = tempFolder({ 'trees/a.data': 'x'.repeat(1000), 'downloads/a': 'x'.repeat(50), 'notes.txt': 'mine' });
  const env = { PHPMATRIX_NAMESPACE: 'phpmatrix-prune-test', PHPMATRIX_CACHE: cache };
  const own = await Engine.connect(readSettings({ ...process.env, ...env }));
  const image = async (role: string, name: string, size: number) => {
    const content = Buffer.concat([probeProgram(own.info.platform), Buffer.alloc(size)]);
    await own.images.import(name, role, packFiles([{ path: 'data', kind: 'file', content }]), signal);
    return name;
  };
  const build = await image('build', own.images.nameFor('build', 'a'), 2_000_000);
  const toolchain = await image('toolchain', own.images.nameFor('toolchain', 'a'), 1_000_000);
  const usersOwn = await image('build', 'derived-by-a-user:prune-test', 10);
  onTestFinished(() => docker.getImage(usersOwn).remove());
  await own.ensureVolume('ccache');
  const others = (await engine.images.list({})).length;
  const left = async () =>
    (await Promise.all([build, toolchain, usersOwn].map((name) => own.images.find(name)))).map(Boolean);

  const first = JSON.parse((await phpmatrix(cache, ['prune', '--json'], { env })).out);
  expect(first).toMatchObject({ images: 1, volumes: 0, cacheBytes: 1000 });
  expect(first.engineBytes / 1e6).toBeCloseTo(2, 1);
  expect(await left()).toEqual([false, true, true]);

  expect((await phpmatrix(cache, ['prune', '--all'], { env })).out).toMatch(
    /^Freed 1\.0 MB\n.*1 image, 0 containers, 1 volume/,
  );
  expect(await left()).toEqual([false, false, true]);
  expect(['downloads', 'notes.txt'].map((name) => existsSync(join(cache, name)))).toEqual([false, true]);
  expect(await engine.images.list({})).toHaveLength(others);
});

test('doctor tries each feature, and its JSON has no secret', async () => {
  const env = { PHPMATRIX_SMTP_URL: 'smtp://me:s3cr3t@127.0.0.1' };
  const { out } = await phpmatrix(tempFolder(), ['doctor', '--json'], { env });
  const { checks, about } = JSON.parse(out);
  expect(checks.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['engine disk', 'memory limit', 'process limit', '::1', 'tmpfs']),
  );
  expect(about).toMatchObject({ node: process.version, engine: { version: engine.info.version } });
  expect([about.variables.includes('PHPMATRIX_SMTP_URL'), out.includes('s3cr3t')]).toEqual([true, false]);
});
