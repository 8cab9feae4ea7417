// The reader gives every scalar as its source text, so that 8.10 is not 8.1. These helpers accept the ways
// people write a value, and `json-schema.ts` widens the published schema to match.

import { z } from 'zod';
import { Invalid } from '../../core/problem.js';
import type { ValueCheck } from './values.js';

export const BOOLEAN_WORDS: Readonly<Record<string, boolean>> = {
  true: true,
  yes: true,
  on: true,
  false: false,
  no: false,
  off: false,
};

const isBlank = (value: unknown): boolean => value === null || (typeof value === 'string' && /^(|~|null)$/.test(value));
export const toBoolean = (value: unknown): unknown =>
  typeof value === 'string' ? (BOOLEAN_WORDS[value.toLowerCase()] ?? value) : value;
export const flag = z.preprocess(toBoolean, z.boolean());

export function text(check: ValueCheck = () => true): z.ZodString {
  return z.string().superRefine((value, context) => {
    report(
      context,
      value.includes('\uFFFD') ? new Invalid('this is not UTF-8', 'Save the file as UTF-8.') : check(value),
    );
  });
}

/** Makes an issue of what a check found, if that is `Invalid`. `key` is the key that it is about. */
export function report(context: z.RefinementCtx, found: unknown, key?: string): void {
  if (!(found instanceof Invalid)) return;
  const params = { ...found, isKey: key !== undefined };
  context.addIssue({ code: 'custom', message: found.message, params, path: key === undefined ? [] : [key] });
}

export function matching(pattern: RegExp, what: string, hint: string): z.ZodString {
  return text((value) => pattern.test(value) || new Invalid(`"${value}" is not ${what}`, hint));
}

export function list<T>(item: z.ZodType<T>, atLeast = 0): z.ZodType<T[]> {
  const toList = (value: unknown): unknown => (isBlank(value) ? [] : Array.isArray(value) ? value : [value]);
  return z.preprocess(toList, atLeast ? z.array(item).min(atLeast) : z.array(item));
}

type Section<Shape extends z.ZodRawShape> = z.ZodType<{ [Key in keyof Shape]?: z.output<Shape[Key]> }>;

/** A mapping whose keys are all optional. The issue for any other key lists the known ones as its message. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): Section<Shape> {
  const error: z.core.$ZodErrorMap = (issue) =>
    issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined;
  const keys = z.strictObject(shape, { error }).partial();
  return z.preprocess((value) => (isBlank(value) ? {} : value), keys) as Section<Shape>;
}

export function table<T>(key: z.ZodString, value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  // Keys are checked apart from the record, so that a bad name does not hide the problems below it.
  const record = z.record(z.string(), value).superRefine(
    (entries, context) => {
      for (const name of Object.keys(entries)) {
        for (const issue of key.safeParse(name).error?.issues ?? []) {
          if (issue.code === 'custom')
            context.addIssue({ ...issue, path: [name], params: { ...issue.params, isKey: true } });
        }
      }
    },
    { when: ({ value: entries }) => typeof entries === 'object' && entries !== null && !Array.isArray(entries) },
  );
  return z.preprocess((entries) => (isBlank(entries) ? {} : entries), record);
}

export function ownName(what: string, taken: readonly string[]): z.ZodString {
  return text((name) => {
    if (taken.includes(name)) return new Invalid(`the ${what} "${name}" is built in`, 'Give yours another name.');
    const hint = 'Start with a letter, then use letters, digits, "_" and "-".';
    return /^[a-z][\w-]*$/i.test(name) || new Invalid(`"${name}" cannot name a ${what}`, hint);
  });
}

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const check: ValueCheck = (value) =>
    (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) ||
    new Invalid(`"${value}" is not a whole number from ${min} to ${max}`, 'Write one without a unit.');
  return text(check).transform(Number).pipe(z.number().int().min(min).max(max));
}

/** A section that must have these keys, each with the hint for when it is absent. */
export function requiring<T extends object, Key extends keyof T & string>(
  keys: z.ZodType<T>,
  hints: Readonly<Record<Key, string>>,
): z.ZodType<T & Required<Pick<T, Key>>> {
  return keys.superRefine((given, context) => {
    for (const [key, hint] of Object.entries<string>(hints))
      report(context, given[key as Key] === undefined && new Invalid(`"${key}" is missing`, hint));
  }) as z.ZodType<T & Required<Pick<T, Key>>>;
}
