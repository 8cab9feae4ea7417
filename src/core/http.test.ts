import { execFileSync } from 'node:child_process';
import { once, setMaxListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tempFolder } from '../testing/folders.js';
import { networkFault, request } from './http.js';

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

test("a company's certificate is trusted once it is named, directly and through its proxy", async () => {
  const folder = tempFolder();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const options =
    '-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=a -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', ['req', ...options.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  const site = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, reply) => reply.end('hello'));
  const tunnels = [];
  const proxy = createServer().on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(site.address().port, '127.0.0.1'), socket, () => {});
  });
  for (const server of [site, proxy]) await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void [site.close(), proxy.close(), vi.unstubAllEnvs()]);
  const host = `127.0.0.1:${site.address().port}`;
  const get = () =>
    request(`https://${host}/`, { signal: new AbortController().signal }, (reply) => reply.text()).catch(networkFault);
  vi.stubEnv('no_proxy', '127.0.0.1');
  expect(await get()).toMatch(/self.signed certificate/);
  vi.stubEnv('SSL_CERT_FILE', cert);
  expect(await get()).toBe('hello');
  vi.stubEnv('no_proxy', '').stubEnv('NO_PROXY', '').stubEnv('https_proxy', `http://127.0.0.1:${proxy.address().port}`);
  expect([await get(), tunnels]).toEqual(['hello', [host]]);
  vi.stubEnv('SSL_CERT_FILE', '/nonexistent');
  expect(await get()).toMatch(/^SSL_CERT_FILE: ENOENT/);
});
