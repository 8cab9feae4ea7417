// Reads the lists of failures and errors that PHPUnit prints at its end.

import type { LoggedFailures } from './found.js';

const HEADING = /(?:^|\s)There (?:was|were) (\d+) ([\w ]+?)s?:$|(?:^|\s)\d+ tests? triggered /;
const ENTRY = /^(\d+)\) (.+)/;
const TOTALS = /(?:^|\s)Tests: \d+, Assertions: \d+(.*)/;
/** A data set is `with data set #0 (…)`, or in later versions `#0 with data (…)` or `@name with data (…)`. */
const CASE = /^([\w\\]+::\w+)(?: with data set (#\d+|".*?")(?= \(|$)|(#\d+)|@(.*?)(?= with data \(|$))?/;

/** `undefined` if the lines have no such list. */
export function failuresInPhpunitText(lines: readonly string[]): LoggedFailures | undefined {
  const paths: string[] = [];
  const text = { recognised: false, isFailures: true, listed: 0, totals: 0, isCutOff: false };
  for (const line of lines) {
    const heading = HEADING.exec(line);
    if (heading) text.isFailures = /^(failure|error)$/.test(heading[2] ?? '');
    if (heading && text.isFailures) text.listed += Number(heading[1]);
    const totals = TOTALS.exec(line)?.[1];
    // The errors are listed before the failures.
    if (heading || totals !== undefined) text.isCutOff = heading?.[2] === 'error';
    for (const [, amount] of totals?.matchAll(/, (?:Errors|Failures): (\d+)/g) ?? []) text.totals += Number(amount);
    const name = nameIn(ENTRY.exec(line)?.[2] ?? '');
    if (name && text.isFailures) paths.push(name);
    // A numbered list of paths alone is not PHPUnit's.
    text.recognised ||= heading !== null || totals !== undefined || name?.includes('::') === true;
  }
  const counted = Math.max(text.listed, text.totals);
  const shortfall = counted > paths.length ? { counted, named: paths.length } : undefined;
  return text.recognised ? { paths, shortfall, isCutOff: text.isCutOff } : undefined;
}

function nameIn(entry: string): string | undefined {
  if (entry.endsWith('.phpt')) return entry;
  const [, method, set, number, label] = CASE.exec(entry) ?? [];
  const data = set ?? number ?? (label && `"${label}"`);
  return method && (data ? `${method} with data set ${data}` : method);
}
