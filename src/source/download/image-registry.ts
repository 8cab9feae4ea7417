// Asks a registry about an image from this machine, for a plan, which has no engine.

import type { Response } from 'undici';
import { z } from 'zod';
import { request } from '../../core/http.js';
import { partsOfImage } from '../../core/text/image-name.js';
import type { Credentials } from '../../engine/connection/credentials.js';
import { credentialsFor } from '../../engine/connection/credentials.js';

const PATIENCE_MS = 5000;
const DEFAULT_HOST = 'registry-1.docker.io';
const MANIFESTS = [
  'application/vnd.oci.image.index.v1+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
  'application/vnd.oci.image.manifest.v1+json',
  'application/vnd.docker.distribution.manifest.v2+json',
].join(', ');
const TOKEN = z.object({ token: z.string().optional(), access_token: z.string().optional() });

/** The digest that a name stands for now. Nothing if its registry does not answer, refuses us, or lacks it. */
export async function digestInRegistry(name: string, given: AbortSignal): Promise<string | undefined> {
  const { repository, host, tag = 'latest', digest } = partsOfImage(name);
  const isDefault = host === undefined || /^(index\.)?docker\.io$/.test(host);
  const path = repository.slice(host ? host.length + 1 : 0).replace(/^[^/]+$/, isDefault ? 'library/$&' : '$&');
  // As the engine does, take only a registry on this machine to speak plain HTTP.
  const scheme = /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(host ?? '') ? 'http' : 'https';
  const url = `${scheme}://${isDefault ? DEFAULT_HOST : host}/v2/${path}/manifests/${digest ?? tag}`;
  const signal = AbortSignal.any([given, AbortSignal.timeout(PATIENCE_MS)]);
  const ask = (headers: Record<string, string> = {}): Promise<Response> =>
    request(url, { method: 'HEAD', headers: { accept: MANIFESTS, ...headers }, signal }, async (reply) => reply);
  try {
    const first = await ask();
    const challenge = first.status === 401 && first.headers.get('www-authenticate');
    const reply = challenge ? await ask({ authorization: await authorizationFor(name, challenge, signal) }) : first;
    return (
      (reply.ok && /^sha256:[0-9a-f]{64}$/.exec(reply.headers.get('docker-content-digest') ?? '')?.[0]) || undefined
    );
  } catch {
    given.throwIfAborted();
    return undefined;
  }
}

async function authorizationFor(name: string, challenge: string, signal: AbortSignal): Promise<string> {
  const { username, password } = await credentialsFor(name).catch((): Partial<Credentials> => ({}));
  const basic = username ? `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` : '';
  if (!/^bearer /i.test(challenge)) return basic;
  const { realm = '', ...query } = Object.fromEntries(
    [...challenge.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, value]),
  );
  const url = new URL(realm);
  for (const [key, value] of Object.entries(query)) url.searchParams.set(key, String(value));
  const headers: Record<string, string> = basic && url.protocol === 'https:' ? { authorization: basic } : {};
  const { token, access_token } = TOKEN.parse(await request(url, { headers, signal }, (reply) => reply.json()));
  return `Bearer ${token ?? access_token}`;
}
