import { groupBy } from '../../core/order.js';
import { bySpecificity, hasBit } from '../../impact/test-map.js';
import type { Run } from '../../store/read/run-reader.js';
import { testMapsOf } from '../../store/read/test-maps.js';
import type { FunctionEntry } from './data.js';

const SHOWN = 5;

/** By file, the tests that enter each function, in the cell where most do. */
export async function readEntries(run: Run, php: string): Promise<Map<string, FunctionEntry[]>> {
  const best = new Map<string, FunctionEntry & { path: string }>();
  for await (const map of testMapsOf(run, php)) {
    // A header's function has a copy in each object, and they count as one.
    const entries = new Map<string, FunctionEntry & { path: string; count: number; tests: string[]; last?: string }>();
    const own = map.functions.map(({ path, name, line, end }) => {
      const key = `${path} ${name}`;
      return entries.get(key) ?? entries.set(key, { path, name, line, end, count: 0, tests: [] }).get(key);
    });
    for (const [test, bits] of bySpecificity(map)) {
      for (let at = 0; at < own.length; at += bits[at >> 3] ? 1 : 8) {
        const entry = hasBit(bits, at) ? own[at] : undefined;
        if (!entry || entry.last === test) continue;
        entry.last = test;
        if (++entry.count <= SHOWN) entry.tests.push(test);
      }
    }
    for (const [key, { last: _, ...entry }] of entries)
      if (entry.count > (best.get(key)?.count ?? -1)) best.set(key, entry);
  }
  const byPath = groupBy(best.values(), ({ path }) => path);
  return new Map([...byPath].map(([path, own]) => [path, own.map(({ path: _, ...entry }) => entry)]));
}
