import { join } from 'node:path';
import { keyOf } from '../core/digest.js';
import { writeAtomically } from '../core/files/atomic-file.js';
import { statOrNothing } from '../core/files/disk-files.js';
import type { Engine } from '../engine/engine.js';
import type { Execution } from '../engine/probe.js';
import { executionOf } from '../engine/probe.js';
import type { Platform } from '../platform/platforms.js';

/** A kernel can boot with other options, and an emulator can be registered in place of the processor. */
const RECHECK_MS = 60 * 60 * 1000;

/** How the engine executes each platform. Those that it has just run by itself need no new probe, which takes a container. */
export async function recalledExecutions(
  engine: Engine,
  platforms: readonly Platform[],
  cacheDir: string,
  signal: AbortSignal,
): Promise<Map<Platform, Execution>> {
  const { address, version, kernel } = engine.info;
  const pathOf = ({ arch }: Platform): string =>
    join(cacheDir, 'installed', `${keyOf([address, version, kernel, arch])}.native`);
  const known = platforms.filter((one) => Date.now() - (statOrNothing(pathOf(one))?.mtimeMs ?? 0) < RECHECK_MS);
  const unknown = platforms.filter((one) => !known.includes(one));
  const found = unknown.length > 0 ? await executionOf(engine, unknown, signal) : [];
  for (const [platform, how] of found) if (how === 'native') await writeAtomically(pathOf(platform), '');
  return new Map([...known.map((one) => [one, 'native'] as const), ...found]);
}
