import { readFile } from 'node:fs/promises';
import { release } from 'node:os';
import { unlessMissing } from '../core/error.js';
import { packageVersion } from '../core/files/package-files.js';
import type { EngineInfo } from '../engine/engine.js';

export type Family = 'debian' | 'fedora' | 'arch' | 'linux' | 'macos' | 'windows';

export async function detectFamily(): Promise<Family> {
  if (process.platform === 'darwin') return 'macos';
  if (process.platform === 'win32') return 'windows';
  return linuxFamily((await unlessMissing(readFile('/etc/os-release', 'utf8'))) ?? '');
}

export function linuxFamily(osRelease: string): Family {
  const ids = [...osRelease.matchAll(/^ID(?:_LIKE)?=["']?([^"'\n]*)/gm)].flatMap((match) => match[1]?.split(' ') ?? []);
  if (ids.includes('debian') || ids.includes('ubuntu')) return 'debian';
  return (['fedora', 'arch'] as const).find((family) => ids.includes(family)) ?? 'linux';
}

/** Whether the engine's containers run on this machine's kernel, rather than in a virtual machine or elsewhere. */
export function sharesKernel(engine: EngineInfo): boolean {
  return process.platform === 'linux' && engine.address.startsWith('unix://') && engine.kernel === release();
}

/** For a bug report. Of the variables it has only the names, since an address can hold a login. */
export function aboutMachine(engine: EngineInfo | undefined, env: NodeJS.ProcessEnv): object {
  const matters = /^(PHPMATRIX_|DOCKER_|CONTAINER_HOST$|SSL_CERT_FILE$|NODE_EXTRA_CA_CERTS$|CI$)|_proxy$/i;
  return {
    ...{
      phpmatrix: packageVersion(),
      node: process.version,
      system: `${process.platform} ${release()} ${process.arch}`,
    },
    engine: engine && { ...engine, platform: engine.platform.arch },
    variables: Object.keys(env)
      .filter((name) => matters.test(name) && env[name])
      .sort(),
  };
}
