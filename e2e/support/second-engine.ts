import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { readSettings } from '../../src/core/settings.js';
import { socketEndpoint } from '../../src/engine/connection/endpoint.js';
import { Engine } from '../../src/engine/engine.js';
import { startPrivateEngine, stopPrivateEngine } from '../../src/host/private-engine.js';
import { runAsRoot } from '../../src/host/privileged.js';
import { engine, signal, toolchains } from './engine.js';

/** Another real dockerd, with nothing in it. */
export async function secondEngine(folder = mkdtempSync(join(tmpdir(), 'phpmatrix-'))) {
  const settings = readSettings({ PHPMATRIX_ENGINE_DIR: folder });
  const { socket, runDir } = settings.privateEngine;
  const start = () => startPrivateEngine(settings);
  await start();
  const send = (name: string) =>
    runAsRoot(['sh', '-c', `kill -${name} ${Number(readFileSync(join(runDir, 'dockerd.pid')))}`]);
  return {
    ...{ start, send, address: `unix://${socket}`, stop: () => stopPrivateEngine(settings) },
    connect: () => Engine.connect(settings, [socketEndpoint(socket)]),
    async remove() {
      await send('CONT').catch(() => {});
      await stopPrivateEngine(settings);
      await runAsRoot(['rm', '-rf', folder]);
    },
  };
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Debian's docker-registry on loopback, with a login. */
export async function startRegistry(user: string, password: string) {
  const host = `127.0.0.1:${await freePort()}`;
  const image = await toolchains.forPlatform(engine.info.platform, ['docker-registry:native']);
  const container = await engine.startContainer({ image, network: 'host' }, signal);
  const config = {
    ...{ version: '0.1', log: { level: 'error' }, http: { addr: host } },
    storage: { filesystem: { rootdirectory: '/tmp/data' } },
    auth: { htpasswd: { realm: 'tests', path: '/tmp/users' } },
  };
  const script = `perl -e 'print "$ARGV[0]:", crypt($ARGV[1], q($2b$04$abcdefghijklmnopqrstuu)), "\\n"' "$1" "$2" >/tmp/users
    echo "$3" >/tmp/config.yml; docker-registry serve /tmp/config.yml >/dev/null 2>&1`;
  container.run(['sh', '-ec', script, 'sh', user, password, JSON.stringify(config)]).catch(() => {});
  await vi.waitFor(() => fetch(`http://${host}/v2/`), 60_000);
  return { host, remove: () => container.remove() };
}
