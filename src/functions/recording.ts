// From what a drafted test printed to what it should expect.

import { portablePattern } from '../phpt/expectation.js';
import type { DraftCase } from './cases.js';
import { LAST_LINE, markerOf } from './test-text.js';

const NUMBER = /-?\d+(?:\.\d+)?(?:E[-+]\d+)?/g;
const DAY_SECONDS = 86_400;
const RANDOM_RESULTS = [
  [/^int\(-?\d+\)$/m, 'int(%i)'],
  [/^float\([-\d.E+]+\)$/m, 'float(%f)'],
  [/^string\(\d+\) ".*"$/m, 'string(%d) "%S"'],
] as const;

export interface Recording {
  /** What each case printed, by its label, as far as the script got. */
  readonly outputs: ReadonlyMap<string, string>;
  /** The case in which the script ended early. */
  readonly stoppedIn?: string;
}

export function splitOutput(output: string, cases: readonly DraftCase[]): Recording {
  const outputs = new Map<string, string>();
  let rest = `${output}\n`;
  let open: string | undefined;
  for (const one of cases) {
    const at = rest.indexOf(`${markerOf(one)}\n`);
    if (at < 0) break;
    if (open !== undefined) outputs.set(open, rest.slice(0, at));
    [open, rest] = [one.label, rest.slice(at + markerOf(one).length + 1)];
  }
  const end = open === cases.at(-1)?.label ? rest.lastIndexOf(`${LAST_LINE}\n`) : -1;
  if (open !== undefined) outputs.set(open, end < 0 ? rest : rest.slice(0, end));
  return { outputs, stoppedIn: end < 0 ? open : undefined };
}

/** What a function's tests have shown of its results, taken together. */
export interface Setting {
  /** The folder that the tree was in. */
  readonly root: string;
  readonly now: Date;
  /** Every recording of every test of the function, by test. */
  readonly all: readonly (readonly Recording[])[];
}

/** An EXPECT or EXPECTF section that fits every try. What changed between them, or tells the time, is a pattern. */
export function expectationFor(
  cases: readonly DraftCase[],
  tries: readonly Recording[],
  { root, now, all }: Setting,
): string {
  const outputsOf = (among: readonly Recording[], label: string): string[] =>
    among.map(({ outputs }) => outputs.get(label) ?? '');
  const seen = all.flatMap((among) =>
    [...(among[0]?.outputs.keys() ?? [])].map((label) => patternFor(outputsOf(among, label), root, now)),
  );
  // A result that is random in one call is so in all, even where it had too few values to show that.
  const random = RANDOM_RESULTS.filter(([, pattern]) => seen.includes(`${pattern}\n`));
  const expected = (one: DraftCase): string =>
    random.reduce(
      (text, [result, pattern]) => text.replace(result, pattern),
      patternFor(outputsOf(tries, one.label), root, now),
    );
  const plain = cases.map((one) => `${markerOf(one)}\n${outputsOf(tries, one.label)[0]}`).join('');
  const patterns = cases.map((one) => `${portablePattern(markerOf(one), root)}\n${expected(one)}`).join('');
  return `--EXPECT${patterns === plain ? '' : 'F'}--\n${patterns}${LAST_LINE}`;
}

function patternFor(outputs: readonly string[], root: string, now: Date): string {
  const all = outputs.map((output) => output.split('\n').map((line) => timeless(portablePattern(line, root), now)));
  const [first = []] = all;
  if (all.some(({ length }) => length !== first.length)) return '%A\n';
  // Random bytes may hold a line break the next time.
  if (outputs.some((output) => output !== outputs[0] && /[^\n -~]/.test(output))) return '%A\n';
  return first.map((_, at) => common(all.map((lines) => lines[at] ?? ''))).join('\n');
}

function common(lines: readonly string[]): string {
  const [first = ''] = lines;
  if (lines.every((line) => line === first)) return first;
  const text = /^( *)string\([\d%d]+\) ".*"$/.exec(first);
  if (text && lines.every((line) => line.startsWith(`${text[1]}string(`))) return `${text[1]}string(%d) "%S"`;
  const outline = first.replace(NUMBER, '\0');
  if (lines.some((line) => line.replace(NUMBER, '\0') !== outline)) return '%S';
  const numbers = lines.map((line) => line.match(NUMBER) ?? []);
  let at = -1;
  return first.replace(NUMBER, (number) => {
    at++;
    return numbers.every((others) => others[at] === number) ? number : first.includes('float(') ? '%f' : '%i';
  });
}

/** Ids depend on what ran before, and two tries within a second do not show that the time passes. */
function timeless(line: string, now: Date): string {
  const isNow = (seconds: string): boolean => Math.abs(Number(seconds) - now.getTime() / 1000) < DAY_SECONDS;
  return line
    .replace(/(?<=object\([^)]*\)#|resource\(|Resource id #)\d+/g, '%d')
    .replace(/\b\d{10}(\.\d+)?\b/g, (seconds, fraction) => (isNow(seconds) ? (fraction ? '%f' : '%d') : seconds))
    .replace(new RegExp(`${now.toISOString().slice(0, 10)}([ T]\\d\\d:[\\d:.]+)?`, 'g'), '%s');
}
