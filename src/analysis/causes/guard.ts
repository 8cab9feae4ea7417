import semver from 'semver';
import { findPlatform } from '../../platform/platforms.js';
import type { Cause, Condition } from '../../results/schemas/repro.js';
import { describeCause, type Fact, holds, type Traits } from './traits.js';

/** A PHP expression that is true where a condition holds, and why a test skips there. */
type Probe = readonly [expression: string, reason: string];

const OPCACHE = 'function_exists("opcache_get_status") && ini_get("opcache.enable_cli")';
const JIT = 'function_exists("opcache_get_status") && !empty(opcache_get_status(false)["jit"]["on"])';
const MUSL = 'strpos((string) @file_get_contents("/proc/self/maps"), "musl")';

const PROBES: Readonly<Partial<Record<Fact, (value: Condition['value']) => Probe>>> = {
  intSize: (size) => (size === 4 ? ['PHP_INT_SIZE != 8', '64-bit only'] : ['PHP_INT_SIZE != 4', '32-bit only']),
  endian: (order) =>
    order === 'big'
      ? ['pack("S", 1) !== pack("v", 1)', 'little-endian only']
      : ['pack("S", 1) !== pack("n", 1)', 'big-endian only'],
  version: (range) => {
    const [, operator, version = ''] = /^(>=|<)(.*)$/.exec(String(range)) ?? [];
    const { major = 0, minor = 0, patch = 0 } = semver.coerce(version) ?? {};
    const reason = operator === '<' ? `requires PHP ${version} or later` : `only for PHP before ${version}`;
    return [`PHP_VERSION_ID ${operator} ${major * 10_000 + minor * 100 + patch}`, reason];
  },
  zts: (on) => (on ? ['PHP_ZTS', 'not for ZTS builds'] : ['!PHP_ZTS', 'ZTS only']),
  debug: (on) => (on ? ['PHP_DEBUG', 'not for debug builds'] : ['!PHP_DEBUG', 'debug builds only']),
  libc: (name) => (name === 'musl' ? [`${MUSL} !== false`, 'not for musl'] : [`${MUSL} === false`, 'musl only']),
  opcache: (on) => (on ? [OPCACHE, 'not with opcache'] : [`!(${OPCACHE})`, 'requires opcache']),
  jit: (on) => (on ? [JIT, 'not with the JIT'] : [`!(${JIT})`, 'requires the JIT']),
  arch: (arch) => [`strpos(php_uname("m"), "${findPlatform(String(arch))?.machine}") === 0`, `not for ${arch}`],
};

/**
 * A statement for a SKIPIF that should skip where the cause holds, or `undefined` if PHP cannot see that, as with
 * the name of a build. It is a proposal until it has run in the cells.
 */
export function guardFor(cause: Cause, cells: readonly Traits[]): string | undefined {
  const second = cause.and ?? cause.or;
  const conditions = [{ fact: cause.fact, value: cause.value }, ...(second ? [second] : [])];
  const probes = conditions.flatMap((condition) => {
    const { fact, value } = condition.fact === 'mode' ? asVisible(condition, cells) : condition;
    const probe = PROBES[fact]?.(value);
    return probe ? [probe] : [];
  });
  if (probes.length < conditions.length) return undefined;
  const expression = probes.map(([one]) => one).join(cause.and ? ' && ' : ' || ');
  const reason = cause.and ? `not where ${describeCause(cause)}` : probes.map(([, one]) => one).join(', ');
  return `if (${expression}) die("skip ${reason.replace(/[^\w ().,-]/g, '')}");`;
}

/** PHP does not know its mode's name, but the mode may be the only one with the JIT or opcache on, or off. */
function asVisible(mode: Condition, cells: readonly Traits[]): Condition {
  const switches: Condition[] = [
    { fact: 'jit', value: true },
    { fact: 'opcache', value: true },
    { fact: 'opcache', value: false },
    { fact: 'jit', value: false },
  ];
  return switches.find((one) => cells.every((cell) => holds(one, cell) === holds(mode, cell))) ?? mode;
}
