import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import type { z } from 'zod';
import { messageOf } from '../../core/error.js';
import { MatrixError } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';
import { AXES, MAX_TIMEOUT } from './values.js';

type Path = readonly PropertyKey[];

interface Finding {
  readonly offset: number;
  readonly message: string;
  readonly hint: string;
}

const EXPECTED: Readonly<Record<string, readonly [what: string, hint: string]>> = {
  string: ['a single value', 'Put it in quotes if it holds ": " or brackets, and write git:master without a space.'],
  boolean: ['true or false', 'Write true or false.'],
  object: ['keys and values', 'Write "key: value" lines, indented under their parent.'],
};
const SECONDS = ['a whole number of seconds', `Write a number from 1 to ${MAX_TIMEOUT}.`] as const;

/** Parses and validates a file whole. `name` is how problems refer to it. */
export function parseYaml<T>(written: string, name: string, schemaFor: (data: unknown) => z.ZodType<T>): T {
  // Text pasted from a web page has no-break spaces where YAML needs plain ones.
  const text = written.replace(/^[ \u00a0-]*([\w-]+:[ \u00a0]+)?/gm, (start) => start.replaceAll('\u00a0', ' '));
  const lineCounter = new LineCounter();
  // The failsafe schema keeps every scalar as it was written.
  const document = parseDocument(text, {
    schema: 'failsafe',
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
    lineCounter,
  });
  const fail = (findings: readonly Finding[]): never => {
    const problems = findings
      .toSorted((a, b) => a.offset - b.offset)
      .map(({ offset, message, hint }) => {
        const { line, col } = lineCounter.linePos(offset);
        return { place: `${name}:${line}:${col}`, message, hint };
      });
    // A value behind an anchor is checked once for each alias of it.
    throw new MatrixError([...new Map(problems.map((problem) => [problem.place + problem.message, problem])).values()]);
  };

  const findings = [...document.errors.map((error) => syntaxFinding(error, text)), ...unknownAliases(document)];
  // Only a repeated key leaves the structure sound enough to check the values.
  if (findings.length > document.errors.filter(({ code }) => code === 'DUPLICATE_KEY').length) {
    fail(
      findings.filter(
        ({ offset }, i) => findings.findIndex((other) => sameLine(lineCounter, other.offset, offset)) === i,
      ),
    );
  }
  let data: unknown;
  try {
    data = withoutAnchorHolders(document.toJS({ maxAliasCount: 1000 }));
  } catch (error) {
    fail([{ offset: 0, message: messageOf(error), hint: 'Check the anchors, aliases and merge keys.' }]);
  }
  const result = schemaFor(data).safeParse(data);
  findings.push(...(result.error?.issues ?? []).flatMap((issue) => valueFindings(issue, issue.path, document)));
  return result.success && findings.length === 0 ? result.data : fail(findings);
}

function sameLine(lines: LineCounter, a: number, b: number): boolean {
  return lines.linePos(a).line === lines.linePos(b).line;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function keysAt(data: unknown, key: string): string[] {
  return isRecord(data) && isRecord(data[key]) ? Object.keys(data[key]) : [];
}

/** Top-level keys that start with `x-` exist only to hold anchors. */
function withoutAnchorHolders(data: unknown): unknown {
  return isRecord(data) ? Object.fromEntries(Object.entries(data).filter(([key]) => !key.startsWith('x-'))) : data;
}

function syntaxFinding({ code, message, pos: [offset] }: YAMLError, text: string): Finding {
  if (code === 'TAB_AS_INDENT')
    return { offset, message: 'this line is indented with a tab', hint: 'Indent with spaces.' };
  if (code === 'DUPLICATE_KEY') {
    const key = /^[^:\n]*/.exec(text.slice(offset))?.[0];
    return { offset, message: `the key "${key}" appears twice`, hint: 'Keep one, with the values of both.' };
  }
  if (code === 'MULTIPLE_DOCS') return { offset, message: 'a second document starts here', hint: 'Remove this "---".' };
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1)[0] ?? '';
  if (/^```/m.test(text)) {
    return { offset: text.search(/^```/m), message: 'this is a Markdown fence', hint: 'Remove the lines with ```.' };
  }
  const hint = /(^|[\s[,{])>=?\s*\d/.test(line)
    ? 'Put a range in quotes: ">=8.1".'
    : 'Check the indentation, brackets and quotes on this line and the one above.';
  return { offset, message, hint };
}

function unknownAliases(document: Document): Finding[] {
  const findings: Finding[] = [];
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      const hint = 'Define the anchor above, or put a value that starts with "*" in quotes.';
      findings.push({ offset: alias.range?.[0] ?? 0, message: `unknown alias "*${alias.source}"`, hint });
    },
  });
  return findings;
}

function valueFindings(issue: z.core.$ZodIssue, path: Path, document: Document): Finding[] {
  const offset = locate(document, path, 'value');
  const key = String(path.findLast((part) => typeof part === 'string') ?? 'the file');
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((unknown) => ({
      offset: locate(document, [...path, unknown], 'key'),
      message: `unknown key "${unknown}"`,
      hint:
        path.length === 0 && [...AXES, 'include', 'exclude'].includes(unknown)
          ? 'Indent it under "matrix:".'
          : suggest(unknown, issue.message.split(' ')),
    }));
  }
  if (issue.code === 'invalid_union') {
    // The alternative that has the value's own type explains best.
    const fitting = issue.errors.find((issues) =>
      issues.some((one) => one.path.length > 0 || one.code !== 'invalid_type'),
    );
    return (fitting ?? issue.errors[0] ?? []).flatMap((inner) =>
      valueFindings(inner, [...path, ...inner.path], document),
    );
  }
  if (issue.code === 'custom') {
    const at = issue.params?.isKey ? locate(document, path, 'key') : offset;
    return [{ offset: at, message: issue.message, hint: String(issue.params?.hint) }];
  }
  if (issue.code === 'too_small' && issue.origin === 'array') {
    return [{ offset, message: `${key} is empty`, hint: 'List at least one value, or remove the key.' }];
  }
  if (issue.code === 'invalid_value') {
    const choices = issue.values.map(String).join(' or ');
    return [{ offset, message: `${key} must be ${choices}`, hint: 'Write it in lower case, or remove the key.' }];
  }
  const expected = issue.code === 'invalid_type' ? issue.expected.replace('record', 'object') : '';
  const [what, hint] = EXPECTED[expected] ?? SECONDS;
  return [{ offset, message: `${key} must be ${what}`, hint }];
}

/** The offset of the deepest node on `path` that the document has. */
function locate(document: Document, path: Path, part: 'key' | 'value'): number {
  let node: Node | undefined = document.contents ?? undefined;
  let key: Node | undefined;
  for (const step of path) {
    const child = childOf(document, node, step);
    if (child) [key, node] = child;
  }
  return (part === 'key' ? (key ?? node) : (node ?? key))?.range?.[0] ?? 0;
}

function childOf(
  document: Document,
  parent: unknown,
  step: PropertyKey,
): [Node | undefined, Node | undefined] | undefined {
  const asNode = (value: unknown): Node | undefined => (isNode(value) ? value : undefined);
  const node = isAlias(parent) ? parent.resolve(document) : parent;
  if (isSeq(node) && typeof step === 'number') return [undefined, asNode(node.items[step])];
  if (!isMap(node)) return undefined;
  const named = (name: PropertyKey): typeof node.items =>
    node.items.filter(({ key }) => isScalar(key) && key.source === name);
  const pair = named(step).at(-1);
  if (pair) return [asNode(pair.key), asNode(pair.value)];
  const merged = named('<<').flatMap(({ value }) => (isSeq(value) ? value.items : [value]));
  return merged.map((source) => childOf(document, source, step)).find(Boolean);
}
