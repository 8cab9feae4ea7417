import { errnoOf, messageOf } from '../core/error.js';
import { retryAfterMs } from '../core/retry-after.js';
import { addressIn, type Channel, credentialsOf, PATIENCE_MS, secretsOf, Undelivered, unusable } from './channel.js';
import { payloadOf } from './payloads.js';

export function webhookChannel(variable: string, format: string, env: NodeJS.ProcessEnv): Channel {
  const [name, url] = [`$${variable}`, addressIn(env, variable, ['https', 'http'])];
  if (typeof url === 'string') return unusable(name, url);
  const auth = credentialsOf(url);
  const address = Object.assign(new URL(url), { username: '', password: '' });
  const headers = {
    'content-type': 'application/json',
    ...(auth && { authorization: `Basic ${Buffer.from(`${auth.user}:${auth.pass}`).toString('base64')}` }),
  };
  return {
    name,
    secrets: secretsOf(url),
    async send(message, signal) {
      const patience = new AbortController();
      const timer = setTimeout(() => patience.abort(new Error(`no reply in ${PATIENCE_MS / 1000} s`)), PATIENCE_MS);
      try {
        const response = await fetch(address, {
          ...{ method: 'POST', headers, body: JSON.stringify(payloadOf(format, message)) },
          // Following a redirect would turn the POST into a GET, and a login page into a success.
          redirect: 'manual',
          signal: AbortSignal.any([signal, patience.signal]),
        }).catch((error: unknown) => {
          const cause = error instanceof Error && error.cause ? error.cause : error;
          throw new Undelivered(messageOf(cause) || (errnoOf(cause) ?? 'no reply'));
        });
        if (!response.ok) throw await failureOf(response);
        await response.body?.cancel().catch(() => {});
      } finally {
        clearTimeout(timer);
      }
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
