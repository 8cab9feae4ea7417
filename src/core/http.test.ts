import { once, setMaxListeners } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { request } from './http.js';

async function serve(reply: (url: string) => string): Promise<string> {
  const server = createServer(({ url }, response) => response.end(reply(url))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test('a request goes through the proxy of the environment, unless its host is exempt', async () => {
  const [site, proxy] = [await serve(() => 'direct'), await serve((url) => `proxy for ${url}`)];
  // As a session's is.
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  const get = () => request(`${site}/a`, { signal }, (reply) => reply.text());
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('http_proxy', proxy).stubEnv('no_proxy', '');
  expect(await get()).toBe(`proxy for ${site}/a`);
  vi.stubEnv('no_proxy', '127.0.0.1');
  expect(await get()).toBe('direct');
});
