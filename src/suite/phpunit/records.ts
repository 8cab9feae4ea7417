// Our side of images/project/phpunit-records.php.

import type { Case } from '../command/cases.js';
import { shortPaths } from '../command/junit.js';

/** `failed`, `output`, or a kind of issue that a project may hold against a run, and what was said. */
export type Issue = readonly [kind: string, text: string];

export type PhpunitRecord =
  | readonly ['process', id: number]
  | readonly ['hello', id: number, hasEvents: boolean, failOn: readonly string[]]
  | readonly ['class', name: string, file: string, isWhole: boolean, cases: readonly string[]]
  | readonly ['listed' | 'finished']
  | readonly ['enter', className: string]
  | readonly ['start', className: string, name: string]
  | readonly ['end', className: string, name: string, ms: number, line: number | null, issues: readonly Issue[]]
  /** All of a class's cases end this way, without starting. */
  | readonly ['whole', className: string, ...Issue]
  /** A result that no listed case stands for. */
  | readonly ['extra', className: string, name: string, ...Issue];

/** A process that is killed may leave half a line. */
export function parseRecord(line: string): PhpunitRecord | undefined {
  try {
    const record: unknown = JSON.parse(line);
    return Array.isArray(record) ? (record as unknown as PhpunitRecord) : undefined;
  } catch {
    return undefined;
  }
}

/** What a case's issues make of it. With `failOn`, those kinds are failures. */
export function outcomeOf(issues: readonly Issue[], failOn: readonly string[] = []): Omit<Case, 'name'> {
  const said = issues.filter(([kind]) => kind !== 'output');
  const failures = said.filter(([kind]) => kind === 'failed');
  const held = said.filter(([kind]) => failOn.includes(kind));
  const skips = said.filter(([kind]) => kind === 'skipped' || kind === 'incomplete');
  const [status, notes] =
    failures.length + held.length > 0
      ? (['failed', [...failures, ...held]] as const)
      : skips.length > 0
        ? (['skipped', skips] as const)
        : ([said.length > 0 ? 'warned' : 'passed', said] as const);
  if (!notes[0]) return { status };
  const [kind, text] = notes[0];
  const gist = shortPaths(text)
    .split('\n')
    .map((line) => line.trim())
    .find(Boolean);
  const isPlain = kind === 'failed' || status === 'skipped';
  const setting = status === 'failed' && !isPlain ? ', which the project counts as a failure' : '';
  return {
    status,
    reason: isPlain
      ? (gist ?? (status === 'failed' ? 'the test failed without a message' : undefined))
      : `${kind}${setting}: ${gist ?? ''}`,
    detail: `${[...new Set(notes.map(([, one]) => shortPaths(one).trim()))].join('\n\n')}\n`,
    output: issues.flatMap(([one, content]) => (one === 'output' ? content : [])).join('') || undefined,
  };
}
