// Which functions each test of a cell enters. The file is gzip of a line of JSON, and then a row of bits for each test.

import { createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip, gunzipSync } from 'node:zlib';
import { z } from 'zod';
import { unlessMissing } from '../core/error.js';
import { createAtomically } from '../core/files/atomic-file.js';
import type { Outline, Span } from './outline.js';

const MAX_BYTES = 1 << 29;

export interface CompiledFunction extends Span {
  /** Its source file, and the object that has it, without a suffix. A header's function is in several. */
  readonly path: string;
  readonly object: string;
}

export interface TestMap {
  /** The hash of all that makes the cell what it is, other than its files. */
  readonly key: string;
  readonly cell: string;
  /** The name of the extension, or `php`, and the folder or source that it was recorded from. */
  readonly subject: string;
  readonly source: string;
  readonly madeAt: string;
  readonly functions: readonly CompiledFunction[];
  /** The id of every file's content, and the outlines of those that have functions. */
  readonly files: Readonly<Record<string, string>>;
  readonly outlines: Readonly<Record<string, Outline>>;
  /** For each test that passed and is known whole, a bit for each of `functions`. */
  readonly tests: ReadonlyMap<string, Uint8Array>;
  readonly failing: readonly string[];
}

const isTable = (value: unknown): boolean => typeof value === 'object' && value !== null;
const HEADER = z.object({
  format: z.literal(1),
  key: z.string().regex(/^\w+$/),
  ...{ cell: z.string(), subject: z.string(), source: z.string(), madeAt: z.string() },
  functions: z.array(z.tuple([z.string(), z.string(), z.string(), z.number(), z.number()])),
  // To check each of their 30,000 entries would take longer than to choose the tests.
  files: z.custom<TestMap['files']>(isTable),
  outlines: z.custom<TestMap['outlines']>(isTable),
  ...{ tests: z.array(z.string()), failing: z.array(z.string()) },
});

export function rowSize(functions: readonly unknown[]): number {
  return Math.ceil(functions.length / 8);
}

export function hasBit(bits: Uint8Array, at: number): boolean {
  return ((bits[at >> 3] ?? 0) & (1 << (at & 7))) !== 0;
}

export function writeTestMap(path: string, map: TestMap): Promise<void> {
  const tests = [...map.tests.keys()].sort();
  const functions = map.functions.map(({ object, path: file, name, line, end }) => [object, file, name, line, end]);
  function* content(): Generator<Buffer> {
    yield Buffer.from(`${JSON.stringify({ format: 1, ...map, functions, tests })}\n`);
    for (let at = 0; at < tests.length; at += 256)
      yield Buffer.concat(tests.slice(at, at + 256).map((test) => map.tests.get(test) as Uint8Array));
  }
  return createAtomically(path, (temporary) => pipeline(content(), createGzip(), createWriteStream(temporary)));
}

/** One that is missing or damaged is none, and then every test runs. */
export async function readTestMap(path: string): Promise<TestMap | undefined> {
  const packed = await unlessMissing(readFile(path));
  try {
    const bytes = gunzipSync(packed ?? '', { maxOutputLength: MAX_BYTES, chunkSize: 1 << 20 });
    const start = bytes.indexOf('\n') + 1;
    const { format: _, ...header } = HEADER.parse(JSON.parse(bytes.toString('utf8', 0, start)));
    const size = rowSize(header.functions);
    if (bytes.length !== start + size * header.tests.length) return undefined;
    return {
      ...header,
      functions: header.functions.map(([object, file, name, line, end]) => ({ object, path: file, name, line, end })),
      tests: new Map(
        header.tests.map((test, at) => [test, bytes.subarray(start + at * size, start + (at + 1) * size)]),
      ),
    };
  } catch {
    return undefined;
  }
}

/** The newer map, with what the older one knows of those other tests for which it `stillHolds`. */
export function joinTestMaps(newer: TestMap, older: TestMap, stillHolds: (test: string) => boolean): TestMap {
  const keyOf = ({ object, name }: CompiledFunction): string => `${object} ${name}`;
  const places = new Map(newer.functions.map((one, at) => [keyOf(one), at]));
  const moves = older.functions.map((one) => places.get(keyOf(one)));
  const isSame = moves.length === newer.functions.length && moves.every((to, from) => to === from);
  const moved = (bits: Uint8Array): Uint8Array => {
    const row = new Uint8Array(rowSize(newer.functions));
    for (let from = 0; from < moves.length; from += bits[from >> 3] ? 1 : 8) {
      const to = moves[from];
      if (to !== undefined && hasBit(bits, from)) row[to >> 3] = (row[to >> 3] ?? 0) | (1 << (to & 7));
    }
    return row;
  };
  const failing = new Set([...newer.failing, ...older.failing.filter((test) => !newer.tests.has(test))]);
  const kept = [...older.tests].filter(([test]) => !newer.tests.has(test) && !failing.has(test) && stillHolds(test));
  const tests = new Map([...kept.map(([test, bits]) => [test, isSame ? bits : moved(bits)] as const), ...newer.tests]);
  return { ...newer, tests, failing: [...failing] };
}

/** The tests that enter any of these functions, the one that enters the fewest others first. */
export function testsEntering(map: TestMap, functions: readonly number[]): string[] {
  return bySpecificity(map).flatMap(([test, bits]) => (functions.some((at) => hasBit(bits, at)) ? test : []));
}

export function bySpecificity({ tests }: TestMap): [test: string, bits: Uint8Array][] {
  const ones = Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);
  return [...tests]
    .map((entry) => ({ entry, size: entry[1].reduce((sum, byte) => sum + (ones[byte] ?? 0), 0) }))
    .sort((a, b) => a.size - b.size)
    .map(({ entry }) => entry);
}
