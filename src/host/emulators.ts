import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PhpMatrixError, unlessMissing } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import { findProgram } from '../core/subprocess.js';
import { elfPattern } from '../platform/elf.js';
import { PLATFORMS, type Platform } from '../platform/platforms.js';
import { runAsRoot } from './privileged.js';

const BINFMT = '/proc/sys/fs/binfmt_misc';

export function findEmulator(platform: Platform): string | undefined {
  return findProgram(`qemu-${platform.qemu}-static`);
}

/** The F flag makes the kernel open the emulator now, so that containers need no copy of it. */
function registrationLine(platform: Platform, emulator: string): string {
  const escaped = (bytes: Buffer): string => bytes.toString('hex').replace(/../g, '\\x$&');
  const { magic, mask } = elfPattern(platform);
  return `:${entryName(platform)}:M::${escaped(magic)}:${escaped(mask)}:${emulator}:F`;
}

export async function registerEmulator(platform: Platform, settings: Settings): Promise<void> {
  const emulator = findEmulator(platform);
  if (!emulator) {
    throw new PhpMatrixError('host', `qemu-${platform.qemu}-static is not installed`, 'Install qemu-user-static.');
  }
  await mountRegistry();
  await unregister(platform);
  await runAsRoot(['tee', join(BINFMT, 'register')], registrationLine(platform, emulator));
  await runAsRoot(['install', '-d', '-m', '755', settings.privateEngine.runDir]);
  await runAsRoot(['install', '-m', '644', '/dev/null', receipt(platform, settings)]);
}

/** Removes the emulators that `registerEmulator` added, and no others. */
export async function unregisterEmulators(settings: Settings): Promise<Platform[]> {
  const ours = PLATFORMS.filter((platform) => existsSync(receipt(platform, settings)));
  for (const platform of ours) {
    await mountRegistry();
    await unregister(platform);
    await runAsRoot(['rm', '-f', receipt(platform, settings)]);
  }
  return ours;
}

async function mountRegistry(): Promise<void> {
  if (await unlessMissing(readFile(join(BINFMT, 'status')))) return;
  await runAsRoot(['mount', '-t', 'binfmt_misc', 'binfmt_misc', BINFMT]);
}

async function unregister(platform: Platform): Promise<void> {
  const entry = join(BINFMT, entryName(platform));
  if (existsSync(entry)) await runAsRoot(['tee', entry], '-1');
}

function entryName(platform: Platform): string {
  return `phpmatrix-${platform.arch}`;
}

function receipt(platform: Platform, settings: Settings): string {
  return join(settings.privateEngine.runDir, `emulator-${platform.arch}`);
}
