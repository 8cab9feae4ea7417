// What a run keeps about its sources and builds, so that it can be read without them.

import { z } from 'zod';
import { number, type Stored, text, texts } from './stored.js';

/** What a test says about when it runs. */
export const GUARD = z.object({
  test: text,
  skipif: text.optional(),
  extensions: texts.optional(),
  /** A hash of its script, by which a twin with an unrelated name is known. */
  script: text.optional(),
});

export const COMPILER_WARNING = z.object({
  /** From the source's root, unless it is a system header. */
  file: text,
  line: number,
  message: text,
  /** The switch that turns it on, such as `-Wformat=`. */
  option: text.optional(),
});

/** `line` is its first, and `end` its last. */
const C_FUNCTION = z.object({ symbol: text, path: text, line: z.int(), end: z.int() });

/** A C function that implements PHP functions or methods. */
export const IMPLEMENTATION = C_FUNCTION.extend({
  /** The handlers to which the compiler sends direct calls with a certain number of arguments, past this one. */
  frameless: z.array(C_FUNCTION).optional(),
  extension: text.optional(),
  /** Its own name first, and then its aliases. A signature is there if a binary had the function. */
  names: z.array(z.object({ name: text, signature: text.optional() })),
});

export type StoredGuard = Stored<typeof GUARD>;
export type CompilerWarning = Stored<typeof COMPILER_WARNING>;
export type CFunction = Stored<typeof C_FUNCTION>;
export type Implementation = Stored<typeof IMPLEMENTATION>;
