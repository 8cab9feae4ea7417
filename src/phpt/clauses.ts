/** One way in which a guard skips its test: a statement at its top level. */
export interface Clause {
  /** The conditions, of which any one skips, without spaces or comments and with single quotes. */
  readonly conditions: readonly string[];
  /** What it prints after "skip", as far as that is constant. */
  readonly message: string;
}

const TOKEN =
  /\/\*.*?\*\/|(?:\/\/|#)(?:(?!\?>)[^\n])*|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|<\?php|\?>|\|\||&&|[\w$]+|\S/gis;
const OPENING = new Set(['(', '{', '[']);
const CLOSING = new Set([')', '}', ']']);

/** Reads `if (…) die("skip …")` and `… or die("skip …")`. Whatever else a guard does is passed over. */
export function clausesOf(skipif: string): Clause[] {
  const tokens = (skipif.match(TOKEN) ?? []).filter((token) => !/^(\/[*/]|#|<\?php$)/i.test(token));
  const statements = splitAt(tokens, (token) => token === ';' || token === '?>', true);
  return statements.flatMap((statement) => conditional(statement) ?? alternative(statement) ?? []);
}

function conditional(statement: readonly string[]): Clause | undefined {
  const start = statement.indexOf('(');
  if (!/^(else)?if$/i.test(statement.slice(0, start).join(''))) return undefined;
  const end = closerOf(statement, start);
  const message = skipMessage(statement.slice(end + 1).filter((token) => token !== '{'));
  if (message === undefined) return undefined;
  const parts = splitAt(statement.slice(start + 1, end), isOr);
  return { conditions: parts.map(spelled), message };
}

function alternative(statement: readonly string[]): Clause | undefined {
  const [condition, action = [], ...more] = splitAt(statement, isOr);
  const message = skipMessage(action);
  if (!condition || message === undefined || more.length > 0) return undefined;
  return { conditions: [`!(${spelled(condition)})`], message };
}

function skipMessage([call = '', ...rest]: readonly string[]): string | undefined {
  if (!/^(die|exit|echo|print)$/i.test(call)) return undefined;
  const literal = rest.find((token) => token !== '(') ?? '';
  return /^['"]skip\s*([^$\\]*)/is.exec(literal.slice(0, -1))?.[1]?.trim();
}

function isOr(token: string): boolean {
  return /^(\|\||or)$/i.test(token);
}

function spelled(tokens: readonly string[]): string {
  if (tokens[0] === '(' && closerOf(tokens, 0) === tokens.length - 1) return spelled(tokens.slice(1, -1));
  return tokens.map((token) => (/^and$/i.test(token) ? '&&' : token.replace(/^"(.*)"$/s, "'$1'"))).join('');
}

function closerOf(tokens: readonly string[], opener: number): number {
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (index < opener) continue;
    depth += Number(OPENING.has(token)) - Number(CLOSING.has(token));
    if (depth === 0) return index;
  }
  return tokens.length;
}

/** Splits at separators outside brackets, and with `blocks` also after each closing brace. */
function splitAt(tokens: readonly string[], isSeparator: (token: string) => boolean, blocks = false): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(OPENING.has(token)) - Number(CLOSING.has(token));
    if (depth === 0 && (isSeparator(token) || (blocks && token === '}'))) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts.filter((part) => part.length > 0);
}
