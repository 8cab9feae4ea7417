import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findProgram } from '../core/subprocess.js';
import { probeProgram } from '../platform/elf.js';
import { defaultPlatforms, findPlatform, PLATFORMS } from '../platform/platforms.js';
import { tempFolder } from '../testing/folders.js';
import { hostMirror, nameInApt, pickMirror } from './apt.js';
import { judgeDisk } from './checks.js';
import { findEmulator } from './emulators.js';
import { emulatorRemedy, engineRemedy } from './remedies.js';
import { linuxFamily } from './system.js';

test.each([
  ['ID=debian\n', 'debian'],
  ['ID=linuxmint\nID_LIKE="ubuntu debian"\n', 'debian'],
  ['ID="rocky"\nID_LIKE="rhel centos fedora"\n', 'fedora'],
  ['VERSION_ID=3\nID=alpine\n', 'linux'],
])('%j is %s', (osRelease, family) => {
  expect(linuxFamily(osRelease)).toBe(family);
});

test("the mirror is the main archive's, not that of security updates or a third party", () => {
  const targets = [
    'http://mirror.test/debian-security/ bookworm-security main',
    'https://vendor.test/linux/debian/ bookworm stable',
    'mirror+file:/etc/apt/mirrors/debian.list/ bookworm main',
    'http://mirror.test/debian/ bookworm main',
  ];
  expect(pickMirror(targets.join('\n'))).toBe('http://mirror.test/debian');
  expect(pickMirror('http://mirror.test/ubuntu/ noble main')).toBeUndefined();
});

test.runIf(findProgram('apt-get')).each([
  ['one mirror', ['http://mirror.test/debian'], [], 'http://mirror.test/debian'],
  [
    'a vendor first',
    ['http://vendor.test/debian', 'http://mirror.test/apt'],
    ['Vendor', 'Debian'],
    'http://mirror.test/apt',
  ],
  ['no update yet', ['http://vendor.test/deb', 'http://mirror.test/debian'], [], 'http://mirror.test/debian'],
  ['only a vendor', ['http://vendor.test/deb'], ['Vendor'], undefined],
])('apt names the mirror, with %s', async (_, sources, labels, mirror) => {
  const lists = labels.flatMap((label, at) => {
    const stem = `lists/${sources[at].slice('http://'.length).replace('/', '_')}_dists_stable`;
    return [
      [`${stem}_Release`, `Label: ${label}\nSuite: stable\n`],
      [`${stem}_main_binary-all_Packages`, 'Package: a\nVersion: 1\nArchitecture: all\n'],
    ];
  });
  const folder = tempFolder({
    'sources.list': sources.map((uri) => `deb ${uri} stable main\n`).join(''),
    ...Object.fromEntries(lists),
  });
  const config = `Dir::Etc "${folder}"; Dir::State "${folder}"; Dir::State::Status "/dev/null"; Dir::Cache "${folder}";`;
  vi.stubEnv('APT_CONFIG', join(tempFolder({ config }), 'config'));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await hostMirror()).toBe(mirror);
});

test.runIf(findProgram('apt-get')).each([
  [['qemu-user-static', 'qemu-user-binfmt'], 'qemu-user-static'],
  [['qemu-user-binfmt'], 'qemu-user-binfmt'],
])('where apt knows %j, the emulators come from %s', async (known, name) => {
  const entry = (one) =>
    `Package: ${one}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\nProvides: qemu-user-static\n\n`;
  const folder = tempFolder({ status: known.map(entry).join('') });
  const config = `Dir::Etc "${folder}"; Dir::State "${folder}"; Dir::State::Status "${folder}/status"; Dir::Cache "${folder}";`;
  vi.stubEnv('APT_CONFIG', join(tempFolder({ config }), 'config'));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await nameInApt('qemu-user-static')).toBe(name);
});

test('an emulator without "-static" in its name counts only if it needs no library', () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'qemu-s390x'), probeProgram(PLATFORMS[0]), { mode: 0o755 });
  writeFileSync(join(folder, 'qemu-arm'), '\x7fELF/lib64/ld-linux-x86-64.so.2', { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const found = ['s390x', 'armhf'].map((arch) => findEmulator(findPlatform(arch)));
  expect(found).toEqual([join(folder, 'qemu-s390x'), undefined]);
});

test('the default cells of every engine have a 32-bit one', () => {
  for (const own of PLATFORMS)
    expect(
      defaultPlatforms(own).map(({ intSize }) => intSize),
      own.arch,
    ).toContain(4);
});

test('remedies fit the system and the cause', () => {
  const refusal = (binding: boolean, denied: boolean) => [
    { endpoint: { address: 'unix:///x', origin: 'DOCKER_HOST', binding }, reason: '', denied },
  ];
  expect(engineRemedy('debian', [])).toContain('doctor --fix');
  expect(engineRemedy('macos', [])).toContain('Docker Desktop');
  expect(engineRemedy('fedora', refusal(false, true))).toContain('usermod -aG docker');
  expect(engineRemedy('fedora', refusal(false, true))).not.toContain('doctor --fix');
  expect(engineRemedy('debian', refusal(true, false))).toBe('Start the engine at unix:///x, or unset DOCKER_HOST.');
  expect(emulatorRemedy('fedora', PLATFORMS[1], true)).toContain('dnf install qemu-user-static');
  expect(emulatorRemedy('debian', PLATFORMS[1], false)).toContain('another kernel');
});

test('disk space warns before it fails', () => {
  expect([20e9, 5e9, 1e9].map((free) => judgeDisk('disk', '/', free).status)).toEqual(['ok', 'warning', 'failed']);
});
