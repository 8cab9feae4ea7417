import type { SourceSpec } from '../source-spec.js';

export type OriginName = 'source';

/** Where a `php` value gets its PHP from. */
export function originOf(_spec: SourceSpec): OriginName {
  return 'source';
}
