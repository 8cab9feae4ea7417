import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorData, messageOf } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import { findProgram } from '../core/subprocess.js';
import { bytes, count } from '../core/text/quantity.js';
import { Engine, NoEngineError } from '../engine/engine.js';
import type { Execution } from '../engine/probe.js';
import { executionOf } from '../engine/probe.js';
import { defaultPlatforms, type Platform } from '../platform/platforms.js';
import { missingBootstrapPackages } from './bootstrap.js';
import { findEmulator } from './emulators.js';
import { emulatorRemedy, engineRemedy, noSockets } from './remedies.js';
import { detectFamily, type Family, sharesKernel } from './system.js';

const GB = 1e9;
const DISK = { needed: 2 * GB, comfortable: 10 * GB };

export interface Check {
  readonly name: string;
  readonly status: 'ok' | 'warning' | 'failed';
  readonly detail: string;
  readonly remedy?: string;
}

/** What `doctor --fix` would do next. */
export interface HostFixes {
  readonly packages: readonly string[];
  readonly startEngine: boolean;
  readonly emulators: readonly Platform[];
  /** Those for an engine that has a kernel of its own. */
  readonly emulatorsInEngine?: readonly Platform[];
}

export interface HostReport {
  readonly checks: readonly Check[];
  readonly fixes: HostFixes;
  readonly engine?: Engine;
}

/** Examines this machine and changes nothing on it. `platformsFor` is given the engine's own platform. */
export async function checkHost(
  settings: Settings,
  signal: AbortSignal,
  platformsFor: (own: Platform) => readonly Platform[] = defaultPlatforms,
): Promise<HostReport> {
  const family = await detectFamily();
  const cacheDisk = await checkDisk('cache disk', settings.cacheDir);
  let engine: Engine;
  try {
    engine = await Engine.connect(settings);
  } catch (error) {
    if (!(error instanceof NoEngineError)) throw error;
    return withoutEngine(error, family, cacheDisk);
  }

  const { info } = engine;
  const local = sharesKernel(info);
  const detail = `${info.isPrivate ? 'private engine' : 'version'} ${info.version} at ${info.address}, ${count(info.cpus, 'core')}, ${bytes(info.memory)} of memory`;
  const checks: Check[] = [{ name: 'engine', status: 'ok', detail }, cacheDisk];
  const bootstraps = settings.base === 'bootstrap' || (info.isPrivate && settings.base !== 'pull');
  const packages = bootstraps ? missingBootstrapPackages() : [];
  if (packages.length > 0) {
    const remedy = family === 'debian' ? 'Run "phpmatrix doctor --fix".' : 'Install them, or set PHPMATRIX_BASE=pull.';
    checks.push({
      name: 'base image',
      status: 'failed',
      detail: `bootstrapping needs ${packages.join(' and ')}`,
      remedy,
    });
  }

  const platforms = platformsFor(info.platform);
  let emulators: Platform[] = [];
  try {
    const executions = await executionOf(engine, platforms, signal);
    for (const [platform, how] of executions)
      checks.push(judgeExecution(platform, how, emulatorRemedy(family, platform, local)));
    emulators = platforms.filter((platform) => executions.get(platform) === 'none');
  } catch (error) {
    signal.throwIfAborted();
    checks.push({ name: 'containers', status: 'failed', detail: messageOf(error), remedy: "See the engine's log." });
  }
  const report = (fixes: Partial<HostFixes>): HostReport => ({
    ...{ checks, engine },
    fixes: { packages: family === 'debian' ? packages : [], startEngine: false, emulators: [], ...fixes },
  });
  if (!local) return report({ emulatorsInEngine: emulators });
  if (family !== 'debian') return report({ emulators: emulators.filter(findEmulator) });
  if (!emulators.every(findEmulator)) packages.push('qemu-user-static');
  return report({ emulators });
}

export function judgeExecution(platform: Platform, how: Execution, remedy: string): Check {
  const name = platform.arch;
  if (how === 'none') return { name, status: 'failed', detail: 'the engine cannot run its programs', remedy };
  if (how === 'no-sockets') return failedCheck(name, noSockets(platform));
  return { name, status: 'ok', detail: `a program of this architecture runs${how === 'emulated' ? ', emulated' : ''}` };
}

export function failedCheck(name: string, error: unknown): Check {
  const { message, hint } = errorData(error);
  return { name, status: 'failed', detail: message, remedy: hint };
}

function withoutEngine({ refusals }: NoEngineError, family: Family, cacheDisk: Check): HostReport {
  const tried = refusals.map(({ endpoint, reason }) => `${endpoint.address}: ${reason}`);
  const detail = tried.join('; ') || 'none found';
  const installed = findProgram('dockerd') !== undefined;
  const startEngine = !refusals.some(({ endpoint }) => endpoint.binding) && family === 'debian';
  const packages = startEngine ? [...(installed ? [] : ['docker.io']), ...missingBootstrapPackages()] : [];
  return {
    checks: [{ name: 'engine', status: 'failed', detail, remedy: engineRemedy(family, refusals) }, cacheDisk],
    fixes: { packages, startEngine, emulators: [] },
  };
}

async function checkDisk(name: string, path: string): Promise<Check> {
  let folder = path;
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  const { bavail, bsize } = await statfs(folder);
  return judgeDisk(name, path, bavail * bsize);
}

export function judgeDisk(name: string, path: string, free: number): Check {
  const detail = `${bytes(free)} free for ${path}`;
  if (free >= DISK.comfortable) return { name, status: 'ok', detail };
  const remedy = `Run "phpmatrix prune", or free up to ${bytes(DISK.comfortable)} there.`;
  return { name, status: free < DISK.needed ? 'failed' : 'warning', detail, remedy };
}
