// Docker 26 with the containerd store and Podman 5, as root and rootless, each from a Debian 13 root on this kernel.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { readSettings } from '../../src/core/settings.js';
import { socketEndpoint } from '../../src/engine/connection/endpoint.js';
import { Engine } from '../../src/engine/engine.js';
import { runAsRoot } from '../../src/host/privileged.js';
import { readRun } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { expectedLines, phpmatrix, phpt, run, start, statusLines } from '../support/cli.js';
import { debianRoot } from '../support/debian-root.js';

const PACKAGES =
  'docker.io podman runc rootlesskit slirp4netns uidmap fuse-overlayfs iptables nftables iproute2 passwd ca-certificates';
const PATIENCE = { timeout: 2 * 60_000, interval: 200 };
const saved = mkdtempSync(join(tmpdir(), 'phpmatrix-'));
let debian: Awaited<ReturnType<typeof debianRoot>>;

beforeAll(async () => {
  debian = await debianRoot('trixie', 'amd64', PACKAGES.split(' '));
  await run(saved, ['--php', 'debian:8.2', '--arch', 'amd64,i386', 'ext/date/tests/002.phpt']);
  expect(await phpmatrix(saved, ['cache', 'save', '.'])).toMatchObject({ code: 0 });
});
afterAll(async () => {
  rmSync(saved, { recursive: true });
  await debian?.remove();
});

// A rootless engine takes the builds of the usual engine, and makes the service's image itself.
describe.each(['docker', 'rootless-docker', 'podman', 'rootless-podman'])('%s', (name) => {
  const isRootless = name.startsWith('rootless');
  let [env, engine, ended] = [];
  beforeAll(async () => {
    ended = runAsRoot(['unshare', '--mount', packageFile('e2e/support/engine-in-root.sh'), debian.root, name]).catch(
      () => {},
    );
    env = { DOCKER_HOST: `unix://${debian.root}/srv/${name}/engine.sock`, PHPMATRIX_BASE: 'bootstrap' };
    engine = await vi.waitFor(
      () => Engine.connect(readSettings(), [socketEndpoint(env.DOCKER_HOST.replace('unix://', ''))]),
      PATIENCE,
    );
  });
  afterAll(async () => {
    await runAsRoot(['sh', '-c', `kill ${Number(readFileSync(`${debian.root}/srv/${name}/pid`))}`]);
    await ended;
  });

  test('doctor finds it ready, and the main job has the expected statuses and coverage', async () => {
    const cwd = tempFolder();
    const doctor = await phpmatrix(cwd, ['doctor', '--json'], { env });
    expect(doctor.code, doctor.out).toBe(0);
    if (isRootless) expect(await phpmatrix(cwd, ['cache', 'load', saved], { env })).toMatchObject({ code: 0 });
    const result = await run(cwd, ['--file', 'quickstart'], { env });
    console.log(engine.info.version, result.record.warnings, result.out);
    expect(result.code, result.log).toBe(0);
    for (const { id, coverage, compile } of result.cells) {
      expect(await statusLines(result, id)).toEqual(expectedLines(id));
      expect([coverage.lines.hit > 10_000, compile.how]).toEqual([true, isRootless ? 'cached' : 'clean']);
    }
    const unlimited = JSON.parse(doctor.out).checks.some((one) => one.name === 'memory limit' && one.status !== 'ok');
    expect(/cannot limit memory/.test(result.record.warnings)).toBe(unlimited);
  });

  const ARGS = ['--php', 'debian:8.2', '--arch', 'i386', '--no-coverage'];

  test('a test reaches a service', async () => {
    const code = `$s = fsockopen(getenv('REDIS_HOST'), 6379); fputs($s, "PING\\r\\n"); echo fgets($s);`;
    const result = await run(tempFolder({ 'a.phpt': phpt(code, '+PONG') }), [...ARGS, '--service', 'redis', '.'], {
      env,
    });
    expect(result.cells, result.log).toMatchObject([{ counts: { passed: 1 } }]);
  });

  test.each(['SIGINT', 'SIGKILL'])('%s keeps the results so far, and leaves no container', async (signal) => {
    const cwd = tempFolder({ '1.phpt': phpt('echo 1;', '1'), '2.phpt': phpt('sleep(9999);', '') });
    const { child, ended: stopped } = start(cwd, ['run', ...ARGS, '--jobs', '1', '.'], { env });
    const lines = async () => statusLines(await readRun(undefined, cwd), '8.2-i386');
    await expect.poll(lines, PATIENCE).toEqual(['passed\t1.phpt']);
    child.kill(signal);
    expect((await stopped).code).toBe(signal === 'SIGINT' ? 130 : null);
    await expect.poll(() => engine.inventory.containers(), PATIENCE).toEqual([]);
    expect(await lines()).toContain('passed\t1.phpt');
  });

  test('prune leaves nothing of ours, and says what that freed', async () => {
    const { out, err } = await phpmatrix(tempFolder(), ['prune', '--all', '--json'], {
      env: { ...env, PHPMATRIX_CACHE: tempFolder() },
    });
    expect(JSON.parse(out), err).toMatchObject({ inUse: 0, engineBytes: expect.toSatisfy((bytes) => bytes > 3e8) });
    expect([await engine.images.list({}), await engine.inventory.volumes()]).toEqual([[], []]);
  });
});
