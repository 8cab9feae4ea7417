import { errnoOf, PhpMatrixError } from '../../core/error.js';
import { networkFault, request } from '../../core/http.js';

const RETRIES = 2;

export class HttpError extends PhpMatrixError {
  /** Absent when no reply came. */
  readonly status: number | undefined;

  constructor(url: string, reason: string, status?: number) {
    super('source', `cannot fetch ${url}: ${reason}`);
    this.status = status;
  }
}

/** Fetches `url` and lets `consume` read the body. */
export async function get<T>(
  url: string,
  signal: AbortSignal,
  consume: (body: AsyncIterable<Uint8Array>) => Promise<T>,
  restarts = RETRIES,
): Promise<T> {
  let hasBegun = false;
  try {
    return await request(url, { signal, retries: RETRIES }, async ({ ok, status, body }) => {
      if (!ok || !body) throw new HttpError(url, `HTTP status ${status}`, status);
      hasBegun = true;
      return consume(body);
    });
  } catch (error) {
    signal.throwIfAborted();
    // A wrong checksum or a full disk is not the network's doing.
    if (error instanceof PhpMatrixError || errnoOf(error)?.startsWith('E')) throw error;
    // undici resumes a download that was cut off only from a server that takes ranges.
    if (hasBegun && restarts > 0) return get(url, signal, consume, restarts - 1);
    throw new HttpError(url, networkFault(error));
  }
}
