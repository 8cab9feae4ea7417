// Sorts the extensions that a project names by where each can come from.

import { Invalid, valid } from '../../core/problem.js';
import { sample } from '../../core/text/quantity.js';
import { NOT_PACKAGED } from '../../distribution/debian.js';
import type { Module } from '../../project/modules.js';
import type { Requirement } from '../../project/requirements.js';
import type { OutsideExtension, Subject } from '../../project/subject.js';
import { EXTENSIONS } from '../tables/extensions.js';
import { parseExtensions } from '../tables/presets.js';

export type Needs = Pick<Subject, 'extensions'> & Required<Pick<Subject, 'optional' | 'outside' | 'notes'>>;

/** `name` or `name@version`. */
export function parseNeed(text: string): string | OutsideExtension | Invalid {
  const [written = '', version, ...rest] = text.split('@');
  const names = parseExtensions(written);
  if (names instanceof Invalid) return names;
  const [name = ''] = names;
  if (names.length !== 1 || rest.length > 0 || !/^\d[\w.]*$/.test(version ?? '0'))
    return new Invalid(
      `"${text}" is not an extension`,
      'Write its name, as in igbinary or igbinary@3.2.16, or its folder.',
    );
  return Object.hasOwn(EXTENSIONS, name) && !version ? name : { name, version };
}

/** `named` are from the matrix file, and `built` are on the disk. */
export function sortNeeds(
  requirements: readonly Requirement[],
  named: readonly string[],
  built: readonly Module[],
  always: readonly string[],
): Needs {
  const asked = named.map((text) => valid(parseNeed(text)));
  const extensions = new Set([...always, ...asked.filter((need) => typeof need === 'string')]);
  const outside = new Map(asked.flatMap((need) => (typeof need === 'string' ? [] : [[need.name, need] as const])));
  const wanted = requirements
    .filter((one) => one.kind === 'extension')
    .filter((one) => !built.some(({ name }) => name === one.name));
  // Without a required extension, tests tend to skip, and the run would be green for nothing.
  for (const { name } of wanted.filter(({ optional, name }) => !optional && !outside.has(name))) {
    if (Object.hasOwn(EXTENSIONS, name)) extensions.add(name);
    else outside.set(name, { name });
  }
  const rest = wanted.filter(({ name }) => !extensions.has(name) && !outside.has(name));
  const lacking = new Map(
    rest.filter(({ name, suggested }) => suggested && !isInEveryPhp(name)).map((one) => [one.name, one.said]),
  );
  const advice = `Tests that want ${lacking.size > 1 ? 'them' : 'it'} may skip. To change that, add "needs: [${[...lacking.keys()].join(', ')}]" to the extension or a suite`;
  return {
    extensions: [...extensions].sort(),
    optional: [...new Set(rest.map(({ name }) => name).filter(isInEveryPhp))].sort(),
    outside: [...outside.values()],
    notes: lacking.size > 0 ? [`${sample([...lacking.values()], 6)}, which the cells do not get. ${advice}`] : [],
  };
}

/** One that only some versions or origins have would cost the others their cells. */
export function isInEveryPhp(name: string): boolean {
  const known = Object.hasOwn(EXTENSIONS, name) ? EXTENSIONS[name] : undefined;
  return known !== undefined && !known.absentFrom && !known.sapi && !NOT_PACKAGED.includes(name);
}
