/** The text without its `dnl` and `#` comments. */
export function withoutComments(m4: string): string {
  return m4.replace(/(\bdnl\b|^[ \t]*#).*/gm, '');
}

/** The arguments of each call of the macros that `name` matches, without their outer quotes. */
export function macroCalls(m4: string, name: string): { macro: string; args: string[] }[] {
  return [...m4.matchAll(new RegExp(`\\b(${name})\\(`, 'g'))].map((call) => ({
    macro: call[1] ?? '',
    args: argumentsAt(m4, call.index + call[0].length).map((text) => text.trim().replace(/^\[\s*(.*?)\s*\]$/s, '$1')),
  }));
}

function argumentsAt(m4: string, start: number): string[] {
  const args: string[] = [];
  let [from, quotes, parentheses] = [start, 0, 0];
  for (let at = start; at < m4.length && parentheses >= 0; at++) {
    const sign = m4[at];
    quotes += Number(sign === '[') - Number(sign === ']');
    if (quotes > 0) continue;
    parentheses += Number(sign === '(') - Number(sign === ')');
    if (parentheses >= 0 && !(sign === ',' && parentheses === 0)) continue;
    args.push(m4.slice(from, at));
    from = at + 1;
  }
  return args;
}

/** The extensions that an extension's macros say it cannot do without. */
export function neededExtensions(m4: string): string[] {
  const required = macroCalls(m4, 'PHP_ADD_EXTENSION_DEP').filter(({ args: [, , optional] }) => optional !== 'true');
  return [...new Set(required.flatMap(({ args }) => /^\w+$/.exec(args[1] ?? '') ?? []))];
}
