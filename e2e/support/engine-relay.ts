import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { engine } from './engine.js';

/**
 * The real engine behind a port on loopback, as a remote one would be. `change` may edit the HostConfig of each new
 * container, so that the engine or the kernel itself refuses what a stricter one would.
 */
export async function relayToEngine(change = (_config) => {}) {
  const socketPath = engine.info.address.replace('unix://', '');
  const server = createServer(async (incoming, reply) => {
    const { method, url: path, headers } = incoming;
    const send = (own) =>
      request({ socketPath, method, path, headers: own }, (answer) => {
        reply.writeHead(answer.statusCode, answer.headers).flushHeaders();
        pipeline(answer, reply, () => {});
      }).on('error', () => reply.destroy());
    if (!path.includes('/containers/create')) return pipeline(incoming, send(headers), () => {});
    const body = JSON.parse(await text(incoming));
    change(body.HostConfig);
    send({ 'content-type': 'application/json' }).end(JSON.stringify(body));
  }).on('upgrade', ({ method, url, headers }, socket, head) => {
    const own = connect({ path: socketPath, allowHalfOpen: true });
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    own.write(Buffer.concat([Buffer.from(`${method} ${url} HTTP/1.1\r\n${lines.join('')}\r\n`), head]));
    pipeline(socket, own, () => {});
    pipeline(own, socket, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const base = engine.info.isPrivate && { PHPMATRIX_BASE: 'bootstrap' };
  return { DOCKER_HOST: `tcp://127.0.0.1:${server.address().port}`, ...base };
}
