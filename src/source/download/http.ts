import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, messageOf, PhpMatrixError } from '../../core/error.js';
import { retryAfterMs } from '../../core/retry-after.js';

const ATTEMPTS = 3;
const SILENCE_MS = 30_000;

export class HttpError extends PhpMatrixError {
  /** Absent when no reply came. */
  readonly status: number | undefined;

  constructor(url: string, reason: string, status?: number) {
    super('source', `cannot fetch ${url}: ${reason}`);
    this.status = status;
  }
}

/** Fetches `url` and lets `consume` read the body. Starts over after a cut connection, a 429 or a server error. */
export async function get<T>(
  url: string,
  signal: AbortSignal,
  consume: (body: AsyncIterable<Uint8Array>) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const stalled = new AbortController();
    const timer = setTimeout(() => stalled.abort(new Error(`no data for ${SILENCE_MS / 1000} s`)), SILENCE_MS);
    let pauseMs = 250 * attempt;
    try {
      const response = await fetch(url, { signal: AbortSignal.any([signal, stalled.signal]) });
      if (response.ok && response.body) return await consume(keepingAlive(response.body, timer));
      await response.body?.cancel();
      pauseMs = Math.min(60_000, retryAfterMs(response.headers.get('retry-after')) ?? 0) || pauseMs;
      throw new HttpError(url, `HTTP status ${response.status}`, response.status);
    } catch (error) {
      signal.throwIfAborted();
      const failure = asHttpError(error, url);
      const passing = failure.status === undefined || failure.status === 429 || failure.status >= 500;
      if (!passing || attempt === ATTEMPTS) throw failure;
    } finally {
      clearTimeout(timer);
    }
    await sleep(pauseMs, undefined, { signal });
  }
}

async function* keepingAlive(body: AsyncIterable<Uint8Array>, timer: NodeJS.Timeout): AsyncGenerator<Uint8Array> {
  for await (const chunk of body) {
    timer.refresh();
    yield chunk;
  }
}

/** Rethrows what is not the network's doing, such as a wrong checksum or a full disk. */
function asHttpError(error: unknown, url: string): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof PhpMatrixError || errnoOf(error)?.startsWith('E')) throw error;
  const cause = error instanceof Error && error.cause ? error.cause : error;
  return new HttpError(url, messageOf(cause) || (errnoOf(cause) ?? 'no reply'));
}
