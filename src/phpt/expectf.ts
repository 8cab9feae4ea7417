// The pattern language of --EXPECTF--. It only decides which lines to keep: run-tests.php judges the result.

const PLACEHOLDERS: Readonly<Record<string, string>> = {
  '%e': '/',
  '%s': '[^\\r\\n]+',
  '%S': '[^\\r\\n]*',
  '%a': '.+',
  '%A': '.*',
  '%w': '\\s*',
  '%i': '[+-]?\\d+',
  '%d': '\\d+',
  '%x': '[0-9a-fA-F]+',
  '%f': '[+-]?(?:\\d+|(?=\\.\\d))(?:\\.\\d+)?(?:[Ee][+-]?\\d+)?',
  '%c': '.',
  '%0': '\\x00',
};

/** A test for the texts that a pattern matches. A `%r` expression that JavaScript cannot read matches nothing. */
export function matcherOf(pattern: string): (text: string) => boolean {
  if (!pattern.includes('%')) return (text) => text === pattern;
  const source = pattern.replace(/%r(.*?)%r|%[a-zA-Z0]|[\\^$.*+?()[\]{}|]/gs, (token, expression?: string) => {
    if (expression !== undefined) return `(?:${expression})`;
    return token.startsWith('%') ? (PLACEHOLDERS[token] ?? token) : `\\${token}`;
  });
  try {
    const expression = new RegExp(`^${source}$`, 's');
    return (text) => expression.test(text);
  } catch {
    return () => false;
  }
}

/** Whether one line of a pattern may stand for several lines of output. */
export function spansLines(line: string): boolean {
  return /%[aA]/.test(line);
}

/** A pattern for exactly this line, which cannot be taken for a section's header either. */
export function literally(line: string): string {
  return line.replace(/%(?=[esSaAwidxfc0r])/g, '%r%%r').replace(/^-(?=-[_A-Z]+--)/, '%r-%r');
}
