import type { Platform } from '../platform/platforms.js';

export type IntSize = Platform['intSize'];

/** `_64bit`, `-32`, `_64bits`, `32bit`; but the 32 of `crc32` is part of the name. */
const SIZE_MARK = /[-_.](?:32|64)(?:[-_]?bits?)?(?=[-_.][^/]*$)|(?:32|64)[-_]?bits?(?=[^/]*$)/gi;

/** The path that a test shares with its twin for the other integer size. */
export function stemOf(path: string): string {
  return path.replace(SIZE_MARK, '');
}

/** The name for a test's twin that runs with integers of this size. */
export function twinOf(path: string, size: IntSize): string {
  const other = size === 4 ? /_64bit$/ : /_32bit$/;
  return `${path.replace(/\.phpt$/, '').replace(other, '')}_${size * 8}bit.phpt`;
}

export function otherSize(size: IntSize): IntSize {
  return size === 4 ? 8 : 4;
}
