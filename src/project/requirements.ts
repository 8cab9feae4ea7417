import type { Versions } from './constraint.js';

/** Something that a project says about the PHP that it runs on. `said` quotes it, with its file. */
export type Requirement = { readonly said: string } & (
  | { readonly kind: 'version'; readonly versions: Versions }
  | { readonly kind: '64-bit' | 'zts' | 'nts' | 'debug' }
  | { readonly kind: 'extension'; readonly name: string; readonly optional: boolean }
);

/** An extension as PHP names it, from a manifest's spelling. */
export function extensionName(written: string): string {
  const name = written.toLowerCase().replace(/^ext-/, '');
  return /^zend[ -]opcache$/.test(name) ? 'opcache' : name.replace(/[ -]/g, '_');
}
