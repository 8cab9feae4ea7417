import { sample } from '../core/text/quantity.js';
import type { Candidate, Limit } from '../matrix/tables/limits.js';
import { asRange, complement, type Versions } from './constraint.js';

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

/** Why a project rules a cell out. `commands` names its command suites. */
export function projectLimits(
  requirements: readonly Requirement[],
  commands: readonly string[],
  { platform, build, mode }: Candidate,
): (Limit | false)[] {
  const has = (name: string): boolean => build.configure.includes(`--enable-${name}`);
  const met = { '64-bit': platform.intSize === 8, zts: has('zts'), nts: !has('zts'), debug: has('debug') };
  const needsRunner = mode.proves.some((name) => name === 'fileCache' || name === 'repeat' || name === 'valgrind');
  return [
    ...requirements.map((one) => {
      if (one.kind === 'extension') return false;
      if (one.kind !== 'version') return !met[one.kind] && { reason: one.said };
      const others = complement(one.versions);
      return others.length > 0 && { reason: one.said, versions: asRange(others) };
    }),
    needsRunner &&
      commands.length > 0 && { reason: `the mode ${mode.name} needs .phpt tests, and cannot run ${sample(commands)}` },
  ];
}
