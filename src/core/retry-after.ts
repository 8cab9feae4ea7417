/** The wait that a Retry-After header asks for, whether in seconds or as a date. */
export function retryAfterMs(value: string | null | undefined): number | undefined {
  const ms = /^\d+(\.\d+)?$/.test(value ?? '') ? Number(value) * 1000 : Date.parse(value ?? '') - Date.now();
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}
