import { PhpMatrixError } from '../../core/error.js';
import { type Element, parseXml } from '../../core/text/xml.js';
import { PROJECT_DIR } from '../../engine/layout.js';
import type { Case } from './cases.js';

const FAULTS = ['failure', 'error'];

/** The cases of a JUnit file, in the dialects of PHPUnit, Pest and atoum. `name` is the file's, for errors. */
export function readJunit(xml: string, name: string): Case[] {
  const root = parseXml(xml, name);
  if (!/^testsuites?$/.test(root.name))
    throw new PhpMatrixError('suite', `${name} is not JUnit XML: its root is <${root.name}>`);
  return casesIn(root, undefined);
}

function casesIn(suite: Element, outer: string | undefined): Case[] {
  const { name = '', package: namespace, failures, errors } = suite.attributes;
  // PHPUnit puts a method's data sets in a suite of their own, named Class::method.
  const title = [namespace, name.replace(/::.*/s, '')].filter(Boolean).join('\\');
  const group = suite.name === 'testsuite' && title !== '' ? title : outer;
  const cases = suite.children.flatMap((child) =>
    child.name === 'testcase' ? caseOf(child, group) : child.name === 'testsuite' ? casesIn(child, group) : [],
  );
  // atoum counts the errors of a class that it could not run, without a case for each.
  const unexplained = Number(failures ?? 0) + Number(errors ?? 0) > 0 && !cases.some(({ detail }) => detail);
  if (!unexplained && !suite.children.some((child) => FAULTS.includes(child.name))) return cases;
  const own = caseOf({ ...suite, attributes: { name: '(suite)', file: suite.attributes.file } }, group);
  return [
    ...cases,
    {
      ...own,
      status: 'failed',
      reason: own.reason ?? 'it counts failures that no test case has',
      detail: own.detail ?? ' ',
    },
  ];
}

function caseOf({ attributes, children }: Element, suite: string | undefined): Case {
  const { name = '', time, line } = attributes;
  const named = (...names: string[]): Element[] => children.filter((child) => names.includes(child.name));
  const faults = named(...FAULTS);
  // PHPUnit 9 writes a risky test as an error, though it does not fail the run.
  const failures = faults.filter(
    ({ attributes: { type = '' } }) =>
      !/\\(RiskyTestError|OutputError|\w*Covers\w*|UnintentionallyCoveredCodeError)$/.test(type),
  );
  const [warnings, skips] = [[...faults, ...named('warning')], named('skipped')];
  const [status, notes] =
    failures.length > 0
      ? (['failed', failures] as const)
      : warnings.length > 0
        ? (['warned', warnings] as const)
        : ([skips.length > 0 ? 'skipped' : 'passed', skips] as const);
  const texts = notes.map(({ text, attributes: { message = '', type = '' } }) =>
    shortPaths(text.trim() || message || type),
  );
  const file = shortPaths(attributes.file ?? '').replace(/::.*/s, '');
  const group = attributes.class ?? attributes.classname?.replaceAll('.', '\\') ?? suite;
  return {
    group:
      shortPaths(group ?? '')
        .replaceAll('\\', '/')
        .replace(/^\/+/, '') || undefined,
    name: shortPaths(name).trim() || '(unnamed)',
    status,
    reason: gistOf(texts[0] ?? '', name) ?? (status === 'failed' ? 'the test failed without a message' : undefined),
    ms: Number.isFinite(Number(time)) ? Math.round(Number(time) * 1000) : undefined,
    detail: status === 'failed' || status === 'warned' ? `${texts.join('\n\n')}\n` : undefined,
    output:
      named('system-out', 'system-err')
        .map(({ text }) => text)
        .join('') || undefined,
    file: /^[^/].*\.\w+$/.test(file) ? file : undefined,
    line: Number(line) || undefined,
  };
}

/** PHPUnit starts with a line that only repeats the test's name, and Pest puts that name right before the message. */
function gistOf(text: string, name: string): string | undefined {
  const [first = '', ...rest] = text.split('\n');
  const own = first.includes(`::${name}`) ? rest : [first.startsWith(name) ? first.slice(name.length) : first, ...rest];
  return own.map((line) => line.trim()).find(Boolean);
}

export function shortPaths(text: string): string {
  return text.replaceAll(`${PROJECT_DIR}/`, '');
}
