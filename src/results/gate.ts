import type { Ratio } from '../coverage/model.js';
import type { Gate } from './run-record.js';

/** Holds each source's lines against a percentage. With no source at all, nothing has been shown, and that fails. */
export function gateOf(minimum: number, of: Gate['of'], totals: Readonly<Record<string, { lines: Ratio }>>): Gate {
  const all = Object.entries(totals).map(([php, { lines }]) => [php, lines] as const);
  // The margin keeps 291 of 1,000 from missing 29.1 by a rounding error.
  const passed = all.length > 0 && all.every(([, { hit, found }]) => hit * 100 >= minimum * found - 1e-6);
  return { minimum, of, lines: Object.fromEntries(all), passed };
}
