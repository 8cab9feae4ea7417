import type { Platform } from './platforms.js';

export const PROBE_EXIT_CODE = 42;
export const NO_SOCKETS_EXIT_CODE = 43;

const LOAD_ADDRESS = 0x10000;
const EXECUTABLE = 2;

/** The smallest program of a platform: it needs no library, and exits with `PROBE_EXIT_CODE`. */
export function probeProgram(platform: Platform): Buffer {
  const word = platform.intSize;
  const code = Buffer.from(platform.elf.exit42, 'hex');
  const [headerSize, segmentSize] = word === 8 ? [64, 56] : [52, 32];
  const start = headerSize + segmentSize;
  const size = start + code.length;
  const field = (width: number, value: number): Buffer => integer(platform, width, value);
  const readAndExecute = field(4, 5);
  return Buffer.concat([
    signature(platform),
    field(4, 1),
    ...[LOAD_ADDRESS + start, headerSize, 0].map((value) => field(word, value)),
    field(4, platform.elf.flags),
    ...[headerSize, segmentSize, 1, 0, 0, 0].map((value) => field(2, value)),
    // One loadable segment, the whole file. Its flags come second in a 64-bit file, seventh in a 32-bit one.
    field(4, 1),
    ...(word === 8 ? [readAndExecute] : []),
    ...[0, LOAD_ADDRESS, LOAD_ADDRESS, size, size].map((value) => field(word, value)),
    ...(word === 4 ? [readAndExecute] : []),
    field(word, LOAD_ADDRESS),
    code,
  ]);
}

/** The bytes by which the kernel recognises a platform's programs, and which of their bits count. */
export function elfPattern(platform: Platform): { readonly magic: Buffer; readonly mask: Buffer } {
  const mask = Buffer.alloc(20, 0xff);
  mask[7] = 0xfc; // System V or Linux ABI
  integer(platform, 2, 0xfffe).copy(mask, 16); // fixed or position-independent executable
  return { magic: signature(platform), mask };
}

function signature(platform: Platform): Buffer {
  const ident = Buffer.alloc(16);
  ident.set([0x7f, ...Buffer.from('ELF'), platform.intSize / 4, platform.endian === 'little' ? 1 : 2, 1]);
  return Buffer.concat([ident, integer(platform, 2, EXECUTABLE), integer(platform, 2, platform.elf.machine)]);
}

function integer(platform: Platform, width: number, value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return platform.endian === 'little' ? bytes.subarray(0, width) : bytes.subarray(0, width).reverse();
}
