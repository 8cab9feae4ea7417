import type { Response } from 'undici';
import { networkFault, request } from '../core/http.js';
import { addressIn, type Channel, credentialsOf, secretsOf, Undelivered, unusable } from './channel.js';
import { payloadOf } from './payloads.js';

export function webhookChannel(variable: string, format: string, env: NodeJS.ProcessEnv): Channel {
  const [name, url] = [`$${variable}`, addressIn(env, variable, ['https', 'http'])];
  if (typeof url === 'string') return unusable(name, url);
  const auth = credentialsOf(url);
  const address = Object.assign(new URL(url), { username: '', password: '' });
  // Without this, Discord reports a success before it has saved the message, and also if it never does.
  if (format === 'discord') address.searchParams.set('wait', 'true');
  const headers = {
    'content-type': 'application/json',
    ...(auth && { authorization: `Basic ${Buffer.from(`${auth.user}:${auth.pass}`).toString('base64')}` }),
  };
  return {
    name,
    secrets: secretsOf(url),
    async send(message, signal) {
      const body = JSON.stringify(payloadOf(format, message));
      // Following a redirect would turn the POST into a GET, and a login page into a success.
      await request(address, { method: 'POST', headers, body, redirect: 'manual', signal }, async (response) => {
        if (!response.ok) throw await failureOf(response);
      }).catch((error: unknown) => {
        throw error instanceof Undelivered ? error : new Undelivered(networkFault(error));
      });
    },
  };
}

/** The reply's text is not passed on, since servers repeat the address in it. */
async function failureOf(response: Response): Promise<Undelivered> {
  const { status, headers } = response;
  // Discord also says it in the body, to the millisecond.
  const [, seconds] = /"retry_after":\s*([\d.]+)/.exec(await response.text().catch(() => '')) ?? [];
  const waitMs = retryAfterMs(headers.get('retry-after')) ?? retryAfterMs(seconds);
  return new Undelivered(`HTTP status ${status}`, {
    refused: status < 500 && status !== 408 && status !== 429,
    waitMs,
  });
}

/** The wait that a Retry-After header asks for, whether in seconds or as a date. */
function retryAfterMs(value: string | null | undefined): number | undefined {
  const ms = /^\d+(\.\d+)?$/.test(value ?? '') ? Number(value) * 1000 : Date.parse(value ?? '') - Date.now();
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}
