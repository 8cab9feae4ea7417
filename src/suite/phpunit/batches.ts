// Shares out PHPUnit's cases, and says which to run in terms of its --filter.

import { balance } from '../../core/balance.js';
import { groupBy } from '../../core/order.js';

export interface ListedCase {
  /** Its name in results. */
  readonly test: string;
  /** Empty for a .phpt file, whose name is its path. */
  readonly className: string;
  readonly name: string;
  readonly file?: string;
  /** Its class must run as a whole, since a method may depend on another. */
  readonly isWhole: boolean;
}

/** What cannot be split: a method with its data sets, a class, or all classes that may depend on each other. */
interface Unit {
  readonly name: string;
  readonly weight: number;
  readonly cases: readonly ListedCase[];
}

/** PCRE refuses a pattern that compiles to more than 64 KB. */
const MAX_FILTER = 16_000;
/** A class that has more than this share of one part's cases is split. */
const LARGEST_SHARE = 1 / 8;

export function methodOf({ name }: Pick<ListedCase, 'name'>): string {
  return name.replace(/ with data set .*/s, '');
}

/** The same cases always give the same parts. Some may be empty. */
export function shareOut(cases: readonly ListedCase[], parts: number): ListedCase[][] {
  if (parts === 1) return [[...cases]];
  const unitOf = ([name, own]: [string, ListedCase[]]): Unit => ({ name, weight: own.length, cases: own });
  const units = [
    ...groupBy(cases, ({ className, isWhole, file }) =>
      isWhole && file?.endsWith('.php') ? '' : className || `/${file}`,
    ),
  ].flatMap(([name, own]) =>
    own[0]?.isWhole || own.length <= (cases.length / parts) * LARGEST_SHARE
      ? unitOf([name, own])
      : [...groupBy(own, (one) => `${name}::${methodOf(one)}`)].map(unitOf),
  );
  return balance(units, parts).map((part) => part.flatMap((unit) => unit.cases));
}

export interface Batch {
  readonly cases: readonly ListedCase[];
  readonly args: readonly string[];
}

/**
 * The processes that run these of `all` cases. They may run more, but none that is `barred`.
 * With `hasEvents`, no filter lets a .phpt file through.
 */
export function batchesOf(
  cases: readonly ListedCase[],
  all: readonly ListedCase[],
  barred: readonly ListedCase[],
  hasEvents: boolean,
): Batch[] {
  if (cases.length === all.length && barred.length === 0) return [{ cases, args: [] }];
  const sizes = new Map([...groupBy(all, ({ className }) => className)].map(([name, own]) => [name, own.length]));
  const files = hasEvents ? cases.filter(({ className }) => !className) : [];
  const classes = groupBy(
    cases.filter((one) => !files.includes(one)),
    ({ className, name }) => className || `/${name}`,
  );
  const groups: { patterns: string[]; cases: ListedCase[]; size: number }[] = [];
  for (const [className, own] of classes) {
    const methods = [...new Set(own.map(methodOf))].map(literal).join('|');
    const isAll = own[0]?.isWhole || own.length === sizes.get(className) || methods.length > MAX_FILTER / 2;
    const others = barred.filter((one) => one.className === className).map(({ name }) => literal(name));
    const pattern = own[0]?.className
      ? `${literal(className)}::${others.length > 0 ? `(?!(?:${others.join('|')})$)` : ''}${isAll ? '' : `(?:${methods})(?: |$)`}`
      : `${literal(own[0]?.name ?? '')}$`;
    const group = groups.at(-1);
    if (!group || group.size + pattern.length > MAX_FILTER)
      groups.push({ patterns: [pattern], cases: own, size: pattern.length });
    else
      Object.assign(group, {
        patterns: [...group.patterns, pattern],
        cases: group.cases.concat(own),
        size: group.size + pattern.length,
      });
  }
  return [
    ...groups.map(({ patterns, cases: own }) => ({
      cases: own,
      args: ['--filter', `/^(?:P\\\\)?(?:${patterns.join('|')})/sD`],
    })),
    ...files.map((one) => ({ cases: [one], args: [one.name] })),
  ];
}

/** A name that was not UTF-8 has lost some bytes on its way here. */
function literal(text: string): string {
  return text
    .replace(/[^\w \u0080-\uffff]/g, (sign) =>
      `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`.replace('\\x5c', '\\\\'),
    )
    .replace(/\ufffd+/g, '.+');
}
