import { z } from 'zod';
import { flag, number, type Stored, text, texts } from './stored.js';

/** What a binary says about itself. A stored run need not have the optional facts. */
const BINARY_FACTS = z.object({
  version: text,
  intSize: number,
  endian: z.enum(['little', 'big']),
  zts: z.boolean(),
  debug: z.boolean(),
  libc: text,
  emulated: z.boolean(),
  extensions: texts,
  opcache: z.boolean(),
  jit: z.boolean(),
  /** `tracing`, `function` or `other`, where the JIT is on. */
  jitKind: text.optional(),
  /** Whether it can handle a file of over 2 GB. */
  largeFiles: flag,
  fileCache: flag,
  fileCacheOnly: flag,
  observer: flag,
  repeat: flag,
  valgrind: flag,
  werror: flag,
  sapis: texts.optional(),
  /** `source`, `apt` or `image`. A run without it is from source. */
  origin: text.optional(),
  /** The code name of the system that it ran on. */
  distro: text.optional(),
  /** This and the rest are what the compiler recorded. A binary without debug information has none of them. */
  compiler: z.enum(['gcc', 'clang']).optional(),
  optimised: flag,
  asan: flag,
  ubsan: flag,
  msan: flag,
});

const REVISION = z.object({
  commit: text.optional(),
  /** SHA-256 of the archive, or for a working tree a hash of its build inputs. */
  checksum: text.optional(),
  /** The build inputs differ from `commit`. */
  dirty: flag,
  /** Of a PHP from apt. */
  packageVersion: text.optional(),
  /** Of an image, in its registry. One that was never in any has its id here. */
  digest: text.optional(),
});

export const FACTS = z.object({
  ...BINARY_FACTS.shape,
  ...REVISION.shape,
  /** The revision of the extension or project under test. */
  project: REVISION.optional(),
});

export type BinaryFacts = Stored<typeof BINARY_FACTS>;
export type Revision = Stored<typeof REVISION>;
export type Facts = Stored<typeof FACTS>;
