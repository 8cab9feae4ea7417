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
  jitKind: text.optional().describe('`tracing`, `function` or `other`, where the JIT is on.'),
  largeFiles: flag.describe('Whether it can handle a file of over 2 GB.'),
  fileCache: flag,
  fileCacheOnly: flag,
  observer: flag,
  repeat: flag,
  valgrind: flag,
  werror: flag,
  sapis: texts.optional(),
  origin: text.optional().describe('`source`, `apt` or `image`. A run without it is from source.'),
  distro: text.optional().describe('The code name of the system that it ran on.'),
  compiler: z
    .enum(['gcc', 'clang'])
    .optional()
    .describe(
      'This and the four below are what the compiler recorded. A binary without debug information has none of them.',
    ),
  optimised: flag,
  asan: flag,
  ubsan: flag,
  msan: flag,
});

const REVISION = z.object({
  commit: text.optional(),
  checksum: text.optional().describe('SHA-256 of the archive, or for a working tree a hash of its build inputs.'),
  dirty: flag.describe('The build inputs differ from `commit`.'),
  packageVersion: text.optional().describe('Of a PHP from apt.'),
  digest: text.optional().describe('Of an image, in its registry. One that was never in any has its id here.'),
});

export const FACTS = z.object({
  ...BINARY_FACTS.shape,
  ...REVISION.shape,
  project: REVISION.optional().describe('The revision of the extension or project under test.'),
});

export type BinaryFacts = Stored<typeof BINARY_FACTS>;
export type Revision = Stored<typeof REVISION>;
export type Facts = Stored<typeof FACTS>;
