import type { Versions } from './constraint.js';

/** Something that a project says about the PHP that it runs on. `said` quotes it, with its file. */
export type Requirement = { readonly said: string } & (
  | { readonly kind: 'version'; readonly versions: Versions }
  | { readonly kind: '64-bit' | 'zts' | 'nts' | 'debug' }
  /** An optional one is provided where PHP bundles it. If it does not, one that is `suggested` is worth a word. */
  | { readonly kind: 'extension'; readonly name: string; readonly optional: boolean; readonly suggested?: boolean }
);

/** An extension as PHP names it, from a manifest's spelling. */
export function extensionName(written: string): string {
  const name = written.toLowerCase().replace(/^ext-/, '');
  return /^zend[ -]opcache$/.test(name) ? 'opcache' : name.replace(/[ -]/g, '_');
}

export function suggestion(extension: string, said: string): Requirement {
  return { kind: 'extension', name: extensionName(extension), optional: true, suggested: true, said };
}
