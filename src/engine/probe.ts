import { keyOf } from '../core/digest.js';
import { PROBE_EXIT_CODE, probeProgram } from '../platform/elf.js';
import { mayRunNatively, PLATFORMS, type Platform } from '../platform/platforms.js';
import { type ArchiveFile, contentsOf, packFiles } from './archive.js';
import type { Engine } from './engine.js';

export type Execution = 'native' | 'emulated' | 'none';

/** Which of the platforms the engine can execute, found by running a program of each. Needs no network. */
export async function runnablePlatforms(
  engine: Engine,
  platforms: readonly Platform[],
  signal: AbortSignal,
): Promise<Set<Platform>> {
  const codes = await probe(engine, platforms, signal, []);
  return new Set(platforms.filter((platform) => codes.get(platform) === PROBE_EXIT_CODE));
}

/** How the engine executes each of the platforms. */
export async function executionOf(
  engine: Engine,
  platforms: readonly Platform[],
  signal: AbortSignal,
): Promise<Map<Platform, Execution>> {
  // With this variable, QEMU prints its version and exits with 0, in place of running the program.
  const codes = await probe(engine, platforms, signal, ['QEMU_VERSION=1']);
  return new Map(
    [...codes].map(([platform, code]) => {
      if (code === PROBE_EXIT_CODE && mayRunNatively(platform, engine.info.platform)) return [platform, 'native'];
      return [platform, code === PROBE_EXIT_CODE || code === 0 ? 'emulated' : 'none'];
    }),
  );
}

async function probe(
  engine: Engine,
  platforms: readonly Platform[],
  signal: AbortSignal,
  env: readonly string[],
): Promise<Map<Platform, number | undefined>> {
  const programs = PLATFORMS.map(
    (one): ArchiveFile => ({ path: one.arch, kind: 'executable', content: probeProgram(one) }),
  );
  const name = engine.images.nameFor('probe', keyOf(contentsOf(programs)));
  const image =
    (await engine.images.find(name)) ?? (await engine.images.import(name, 'probe', packFiles(programs), signal));
  const exitCode = (platform: Platform): Promise<number | undefined> =>
    engine.runToEnd(image.id, [`/${platform.arch}`], env).catch((error: unknown) => {
      // Some runtimes refuse to start the container, others let it exit with an error.
      if (/exec format error/i.test(String(error))) return undefined;
      throw error;
    });
  return new Map(await Promise.all(platforms.map(async (platform) => [platform, await exitCode(platform)] as const)));
}
