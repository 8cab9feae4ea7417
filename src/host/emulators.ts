import { existsSync, readFileSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { keyOf } from '../core/digest.js';
import { indent, messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { writeAtomically } from '../core/files/atomic-file.js';
import type { Settings } from '../core/settings.js';
import { findProgram } from '../core/subprocess.js';
import { quoted } from '../core/text/quote.js';
import type { Engine } from '../engine/engine.js';
import { elfPattern } from '../platform/elf.js';
import { PLATFORMS, type Platform } from '../platform/platforms.js';
import { runAsRoot } from './privileged.js';

const BINFMT = '/proc/sys/fs/binfmt_misc';

/** Newer packages drop "-static" from the name. One that needs libraries would not find them in a container. */
export function findEmulator(platform: Platform): string | undefined {
  const plain = findProgram(`qemu-${platform.qemu}`);
  const namesLoader = (path: string): boolean => /\/ld(-|64)/.test(readFileSync(path).toString('latin1', 0, 4096));
  return findProgram(`qemu-${platform.qemu}-static`) ?? (plain && !namesLoader(plain) ? plain : undefined);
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

/** The kernel of an engine in a virtual machine, or on another, is reached through a privileged container of `image`, which has QEMU. */
export async function registerInEngine(
  platforms: readonly Platform[],
  engine: Engine,
  image: string,
  settings: Settings,
  signal: AbortSignal,
): Promise<void> {
  for (const platform of platforms) await writeAtomically(engineReceipt(platform, engine, settings), image);
  const steps = platforms.map((platform) => {
    const line = registrationLine(platform, `/usr/bin/qemu-${platform.qemu}-static`);
    return `${removal(platform)}; printf %s ${quoted(line)} >register`;
  });
  await inRegistryOf(engine, image, steps.join('\n'), signal);
}

/** Undoes `registerInEngine`, if that was done from here. */
export async function unregisterInEngine(engine: Engine, settings: Settings, signal: AbortSignal): Promise<Platform[]> {
  const ours = PLATFORMS.filter((platform) => existsSync(engineReceipt(platform, engine, settings)));
  for (const platform of ours) {
    const path = engineReceipt(platform, engine, settings);
    await inRegistryOf(engine, await readFile(path, 'utf8'), removal(platform), signal);
    await rm(path);
  }
  return ours;
}

function inRegistryOf(engine: Engine, image: string, script: string, signal: AbortSignal): Promise<string> {
  const enter = 'mount -t binfmt_misc binfmt_misc /mnt; cd /mnt';
  return engine
    .withContainer({ image, user: '0', privileged: true, capabilities: ['SYS_ADMIN'] }, signal, (container) =>
      container.run(['sh', '-ec', `${enter}\n${script}`]),
    )
    .catch((error: unknown) => {
      const hint =
        "That takes a privileged container, which a rootless engine lacks. Install QEMU on the engine's machine.";
      throw new PhpMatrixError('host', `cannot change the emulators of the engine\n${indent(messageOf(error))}`, hint);
    });
}

function removal(platform: Platform): string {
  return `[ ! -e ${entryName(platform)} ] || echo -1 >${entryName(platform)}`;
}

function engineReceipt({ arch }: Platform, { info }: Engine, { cacheDir }: Settings): string {
  return join(cacheDir, 'emulators', `${keyOf(info.address)}-${arch}`);
}
