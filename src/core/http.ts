import type { Dispatcher, Response } from 'undici';
import { trustedContext } from './certificates.js';
import { logStart } from './debug-log.js';
import { errnoOf, messageOf } from './error.js';

const SILENCE_MS = 30_000;

export interface HttpRequest {
  readonly method?: 'POST' | 'HEAD';
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly redirect?: 'manual';
  readonly signal: AbortSignal;
  /** How often a refused connection, a 429 or a server error is tried again. */
  readonly retries?: number;
}

/** Sends a request through the proxy that the environment names, if any, and lets `consume` read the reply. */
export async function request<T>(
  url: string | URL,
  { retries = 0, ...init }: HttpRequest,
  consume: (response: Response) => Promise<T>,
): Promise<T> {
  // Most commands make no request, and need not wait for it to load.
  const { EnvHttpProxyAgent, RetryAgent, fetch } = await import('undici');
  const tls = { secureContext: trustedContext() };
  const agent = new EnvHttpProxyAgent({
    ...{ proxyTunnel: false, headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS },
    ...{ connect: tls, requestTls: tls, proxyTls: tls },
  });
  const dispatcher: Dispatcher =
    retries === 0
      ? agent
      : new RetryAgent(agent, { maxRetries: retries, minTimeout: 250, maxTimeout: 60_000, throwOnError: false });
  // The path of a webhook is its secret.
  const logEnd = logStart('http', `${init.method ?? 'GET'} ${init.method === 'POST' ? new URL(url).origin : url}`);
  try {
    // On Node 20, undici throws at a signal whose limit on listeners has been lifted.
    const signal = AbortSignal.any([init.signal]);
    const response = await fetch(url, { ...init, signal, dispatcher }).catch((error: unknown) => {
      logEnd(networkFault(error));
      throw error;
    });
    return await consume(response).finally(() => logEnd(`status ${response.status}`));
  } finally {
    await agent.destroy();
  }
}

/** What went wrong with a request. The error itself says only "fetch failed". */
export function networkFault(error: unknown): string {
  const cause = error instanceof Error && error.cause ? error.cause : error;
  return messageOf(cause) || (errnoOf(cause) ?? 'no reply');
}
