import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import type { Clause } from '../../phpt/clauses.js';
import type { Endian } from '../../platform/platforms.js';
import type { BinaryFacts } from '../../results/schemas/facts.js';

/** What a cell must have before a guard lets its test run. */
export type Need =
  | { readonly kind: 'intSize'; readonly value: 4 | 8 }
  | { readonly kind: 'endian'; readonly value: Endian }
  | { readonly kind: 'zts' | 'debug'; readonly value: boolean }
  | { readonly kind: 'extension' | 'env'; readonly value: string }
  /** No Linux has it. */
  | { readonly kind: 'system'; readonly value: string }
  /** No PHP has it: the value is the condition that always holds. */
  | { readonly kind: 'impossible'; readonly value: string };

const COMPARISONS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<>': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
const SYSTEM = '(?:PHP_OS_FAMILY|PHP_OS|substr\\(PHP_OS,0,\\d\\)|strto(?:upp|low)er\\(substr\\(PHP_OS,0,\\d\\)\\))';
const OTHER_SYSTEM = new RegExp(`^(?:${SYSTEM}!==?'(?!lin)(\\w+)'|'(?!lin)(\\w+)'!==?${SYSTEM})$`, 'i');

/** What it takes to get past a clause, or `undefined` for each of its conditions that cannot be read. */
export function needsOfClause({ conditions }: Clause): (Need | undefined)[] {
  return conditions.flatMap((condition) => needsOfCondition(condition) ?? [undefined]);
}

function needsOfCondition(condition: string): Need[] | undefined {
  const [, not, inner = condition] = /^(!)\((.*)\)$/s.exec(condition) ?? /^(!)(.*)$/s.exec(condition) ?? [];
  const negated = not !== undefined;
  const [small, large] = [4, 8].map((size) => compareIntegers(inner, size));
  if (small !== undefined) {
    if (small !== large) return [{ kind: 'intSize', value: small === negated ? 4 : 8 }];
    return small === negated ? [] : [{ kind: 'impossible', value: condition }];
  }
  if (/^(PHP_ZTS|ZEND_THREAD_SAFE)$/.test(inner)) return [{ kind: 'zts', value: negated }];
  if (/^(PHP_DEBUG|ZEND_DEBUG_BUILD)$/.test(inner)) return [{ kind: 'debug', value: negated }];
  const [, call, name = ''] = /^(extension_loaded|getenv)\('([\w -]+)'\)$/i.exec(inner) ?? [];
  if (call && negated) return [call.toLowerCase() === 'getenv' ? { kind: 'env', value: name } : extension(name)];
  const owner = /^function_exists\('(\w+?)_\w+'\)$/i.exec(inner)?.[1];
  if (negated && owner && Object.hasOwn(EXTENSIONS, owner)) return [extension(owner)];
  const system = OTHER_SYSTEM.exec(condition);
  return system ? [{ kind: 'system', value: system[1] ?? system[2] ?? '' }] : undefined;
}

/** The value of a comparison with PHP_INT_SIZE or PHP_INT_MAX, where integers have this size. */
function compareIntegers(comparison: string, size: number): boolean | undefined {
  const [, left = '', operator = '', right = ''] = /^(\w+)([=!]=|<>|[<>]=?)=?(\w+)$/.exec(comparison) ?? [];
  const constants: Record<string, number> = { PHP_INT_SIZE: size, PHP_INT_MAX: 2 ** (size * 8 - 1) - 1 };
  const [a = Number.NaN, b = Number.NaN] = [left, right].map((side) => Number(constants[side] ?? side));
  if (Number.isNaN(a + b) || ![left, right].some((side) => side in constants)) return undefined;
  return COMPARISONS[operator]?.(a, b);
}

/** What a reason for skipping asks for, where it is one of the usual phrases. */
export function needsOfReason(reason: string): Need[] | undefined {
  const missing = /^Required extensions? missing: (.+)$/.exec(reason)?.[1];
  if (missing) return missing.split(/,\s*/).map(extension);
  const named = /^\W*(?:ext\/)?(\w+) (?:extension|support) (?:is )?(?:not (?:available|loaded|enabled)|required)\W*$/i;
  const name = named.exec(reason)?.[1];
  if (name) return [extension(name)];
  const size = sizeNamedBy(reason);
  if (size) return [{ kind: 'intSize', value: size }];
  const endian = /\b(big|little)[- ]endian/i.exec(reason)?.[1]?.toLowerCase();
  if (endian && !/\bno[tn]?\b/i.test(reason)) return [{ kind: 'endian', value: endian === 'big' ? 'big' : 'little' }];
  return undefined;
}

/** The integer size of "64-bit only" or "this test is for 32bit platforms only", which ask for nothing else. */
export function sizeNamedBy(reason: string): 4 | 8 | undefined {
  const filler = /\b(this|test|is|for|only|on|a|requires?|valid|platforms?|systems?|builds?|architectures?|php)\b/gi;
  const bits = /^\W*(32|64)[- ]?bits?\W*$/i.exec(reason.replace(filler, ''))?.[1];
  if (!bits || !/\b(only|requires?|for)\b/i.test(reason) || /[<>]/.test(reason)) return undefined;
  return bits === '32' ? 4 : 8;
}

export function extension(name: string): Need {
  return { kind: 'extension', value: name.trim().toLowerCase().replace('zend opcache', 'opcache') };
}

export function isMet(need: Need, facts: BinaryFacts): boolean {
  if (need.kind === 'extension') return facts.extensions.includes(need.value);
  return need.kind !== 'env' && need.kind !== 'system' && need.kind !== 'impossible' && facts[need.kind] === need.value;
}

/** What a reason asks for that is no part of PHP. */
export function wantOfReason(reason: string): 'server' | 'locale' | undefined {
  if (/windows|musl/i.test(reason)) return undefined;
  if (/\bconnect|refused|SQLSTATE|\bDSN\b/i.test(reason)) return 'server';
  return /locale/i.test(reason) ? 'locale' : undefined;
}
