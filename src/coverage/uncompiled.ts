const NOT_CODE = /\/\*.*?\*\/|\/\/[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/gs;
/** A call, an assignment, a test or a jump. A bare declaration has no code. */
const STATEMENT =
  /^\s+(?!static\b|extern\b|typedef\b)(?:.*(?:[(=]|\+\+|--).*;|(?:\}\s*else )?(?:if|for|while|switch)\b.*|(?:return|goto)\b.*;)\s*$/;

/**
 * The statements of a C file that no build compiled: those in a function, or a branch of an #if, in which coverage
 * knows no line. No compiler has seen them, so they are recognised by their look.
 */
export function uncompiledStatements(text: string, isCompiled: (line: number) => boolean): Set<number> {
  const lines = text.replace(NOT_CODE, (match) => match.replace(/[^\n]/g, ' ')).split('\n');
  const found = new Set<number>();
  const statements: number[] = [];
  // The first lines of the open #if branches, and of the open function.
  const conditions: number[] = [];
  let body: number | undefined;
  let lastCompiled = 0;
  const close = (from: number | undefined): void => {
    if (from === undefined || lastCompiled >= from) return;
    for (let at = statements.length - 1; (statements[at] ?? 0) > from; at--) found.add(statements[at] ?? 0);
  };
  for (const [index, line] of lines.entries()) {
    const number = index + 1;
    if (isCompiled(number)) lastCompiled = number;
    const directive = /^\s*#\s*(if|el|endif)/.exec(line)?.[1];
    if (directive) {
      if (directive !== 'if') close(conditions.pop());
      if (directive !== 'endif') conditions.push(number);
    } else if (
      /^(\{|\S.*\)\s*\{)\s*$/.test(line) &&
      !/^(typedef|struct|union|enum)\b|=\s*$/.test(lines[index - 1] ?? '')
    ) {
      body = number;
    } else if (line.startsWith('}')) {
      close(body);
      body = undefined;
    } else if (
      body !== undefined &&
      STATEMENT.test(line) &&
      !line.trimEnd().endsWith('\\') &&
      !lines[index - 1]?.endsWith('\\')
    ) {
      statements.push(number);
    }
  }
  return found;
}
