import { describe, expect, onTestFinished, test } from 'vitest';
import { executionOf } from '../../src/engine/probe.js';
import { findPlatform, PLATFORMS } from '../../src/platform/platforms.js';
import { tempFolder } from '../../src/testing/folders.js';
import { phpmatrix, phpt, run } from '../support/cli.js';
import { engine, signal } from '../support/engine.js';
import { relayToEngine } from '../support/engine-relay.js';

const runWith = (env, arch = 'amd64') =>
  run(tempFolder({ 'a.phpt': phpt('echo 1;', '1') }), ['--php', 'apt:8.4', '--arch', arch, 'a.phpt'], { env });

async function doctor(env, ...args: string[]) {
  const { out, err } = await phpmatrix(tempFolder(), ['doctor', '--json', ...args], { env });
  expect(out, err).not.toBe('');
  return Object.fromEntries(JSON.parse(out).checks.map(({ name, status }) => [name, status]));
}

describe.runIf(engine.info.address.startsWith('unix://'))('an engine that', () => {
  test('refuses a memory limit and has no IPv6 runs the tests, and says so', async () => {
    const env = await relayToEngine((config) => {
      if (config.Memory) config.Memory = 1;
      const hasIpv6 = Object.keys(config.Sysctls ?? {}).length > 0;
      if (config.NetworkMode === 'none')
        config.Sysctls = { [hasIpv6 ? 'net.ipv6.absent' : 'net.ipv6.conf.all.disable_ipv6']: '1' };
    });
    const result = await runWith(env);
    expect([result.code, result.record.warnings.toSorted()], result.log).toEqual([
      0,
      [expect.stringContaining('cannot limit memory'), expect.stringContaining('no ::1')],
    ]);
    expect(await doctor(env)).toMatchObject({ 'memory limit': 'warning', '::1': 'warning', tmpfs: 'ok' });
  });

  test('mounts no tmpfs stops the run, with the remedy', async () => {
    const env = await relayToEngine((config) => {
      if (config.Tmpfs) config.Tmpfs = { '/tmp': 'refused' };
    });
    const result = await runWith(env);
    expect([result.code, result.out]).toEqual([3, expect.stringMatching(/mounts no tmpfs.*Allow tmpfs/s)]);
    expect(await doctor(env)).toMatchObject({ tmpfs: 'failed', '::1': 'ok' });
  });

  test('denies socketcall costs the i386 cells, and no test is blamed', async ({ skip }) => {
    const i386 = findPlatform('i386');
    skip((await executionOf(engine, [i386], signal)).get(i386) !== 'native', 'QEMU makes other system calls');
    const profile = {
      ...{ defaultAction: 'SCMP_ACT_ALLOW', architectures: ['SCMP_ARCH_X86_64', 'SCMP_ARCH_X86'] },
      syscalls: [{ names: ['socketcall'], action: 'SCMP_ACT_ERRNO' }],
    };
    const env = await relayToEngine((config) => config.SecurityOpt?.push(`seccomp=${JSON.stringify(profile)}`));
    const result = await runWith(env, 'amd64,i386');
    expect(result.cells, result.log).toMatchObject([
      { status: 'passed' },
      { error: { message: 'the engine lets no i386 program open a socket' } },
    ]);
    expect(await doctor(env)).toMatchObject({ amd64: 'ok', i386: 'failed' });
  });

  test('is on another machine gets an emulator only when asked, and loses it at --stop', async ({ skip }) => {
    const [lacking] = [...(await executionOf(engine, PLATFORMS, signal))].find(([, how]) => how === 'none') ?? [];
    skip(!lacking, 'every platform runs already');
    // --stop must find none of this machine's own engine and emulators.
    const env = { ...(await relayToEngine()), PHPMATRIX_ENGINE_DIR: tempFolder() };
    const stop = () => phpmatrix(tempFolder(), ['doctor', '--stop', '--json'], { env });
    onTestFinished(stop);
    const status = async (...args: string[]) => (await doctor(env, '--arch', lacking.arch, ...args))[lacking.arch];
    expect([await status('--fix'), await status('--fix', '--yes')]).toEqual(['failed', 'ok']);
    expect(JSON.parse((await stop()).out)).toEqual({ engine: false, emulators: [lacking.arch] });
    expect(await status()).toBe('failed');
  });
});
