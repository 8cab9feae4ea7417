import { NO_SOCKETS_EXIT_CODE, PROBE_EXIT_CODE } from '../platform/elf.js';
import { mayRunNatively, type Platform } from '../platform/platforms.js';
import type { Engine } from './engine.js';
import { probeImage } from './probe-image.js';

/** `no-sockets` is for programs that run, while a seccomp profile denies them every socket. */
export type Execution = 'native' | 'emulated' | 'no-sockets' | 'none';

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
      if (code === NO_SOCKETS_EXIT_CODE) return [platform, 'no-sockets'];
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
  const image = await probeImage(engine.images, signal);
  const exitCode = (platform: Platform): Promise<number | undefined> =>
    engine.runToEnd(image, [`/${platform.arch}`], env).catch((error: unknown) => {
      // Some runtimes refuse to start the container, others let it exit with an error.
      if (/exec format error/i.test(String(error))) return undefined;
      throw error;
    });
  return new Map(await Promise.all(platforms.map(async (platform) => [platform, await exitCode(platform)] as const)));
}
