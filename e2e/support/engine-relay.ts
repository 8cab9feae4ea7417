import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { engine } from './engine.js';

/**
 * The real engine behind a port on loopback, as a remote one would be. `change` may edit the HostConfig of each new
 * container, so that the engine or the kernel itself refuses what a stricter one would.
 */
export async function relayToEngine(change = (_config) => {}) {
  /** Nothing while a request for a container is not yet whole. Each connection carries one request. */
  const edited = (bytes: Buffer): Buffer | string | undefined => {
    const [head, text] = bytes.toString().split('\r\n\r\n');
    if (!head.split('\r\n')[0].includes('/containers/create')) return bytes;
    if (Buffer.byteLength(text ?? '') < Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 1)) return undefined;
    const body = JSON.parse(text);
    change(body.HostConfig);
    const json = JSON.stringify(body);
    return `${head.replace(/(?<=content-length: )\d+/i, String(Buffer.byteLength(json)))}\r\n\r\n${json}`;
  };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const own = connect({ path: engine.info.address.replace('unix://', ''), allowHalfOpen: true });
    own.on('error', () => socket.destroy()).pipe(socket);
    let received = Buffer.alloc(0);
    const read = (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      const start = edited(received);
      if (start === undefined) return;
      own.write(start);
      socket.off('data', read).pipe(own);
    };
    socket.on('data', read).on('error', () => own.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const base = engine.info.isPrivate && { PHPMATRIX_BASE: 'bootstrap' };
  return { DOCKER_HOST: `tcp://127.0.0.1:${server.address().port}`, ...base };
}
