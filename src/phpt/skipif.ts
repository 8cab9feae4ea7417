import { findSection, type Phpt, parsePhpt, spliced } from './sections.js';

/** The sections that php-src puts above a SKIPIF. */
const ABOVE_GUARD = ['TEST', 'DESCRIPTION', 'CREDITS', 'EXTENSIONS'];
/** PHP allows nothing before these. */
const MUST_BE_FIRST = /^(?:\s|\/\/[^\n]*|#[^\n]*|\/\*.*?\*\/)*(?:declare\s*\([^)]*\)|namespace\s+[\w\\]+)\s*;/is;

export function withoutGuard(content: Buffer): Buffer {
  const phpt = parsePhpt(content);
  const section = findSection(phpt, 'SKIPIF');
  return section ? spliced(phpt, section.start, section.end, '') : content;
}

/** A statement as a SKIPIF of its own. */
export function asGuard(statement: string): string {
  return `<?php ${statement} ?>`;
}

/**
 * Adds a PHP statement to a test's SKIPIF, by insertion alone. It goes first, because an existing guard may end
 * the script without skipping, as `die("xfail")` does.
 */
export function withGuard(content: Buffer, statement: string): Buffer {
  const phpt = parsePhpt(content);
  const [at, addition] = insertion(phpt, statement);
  const unfinished = at === phpt.text.length && !phpt.text.endsWith('\n');
  return spliced(phpt, at, at, (unfinished ? phpt.eol : '') + addition);
}

function insertion(phpt: Phpt, statement: string): [at: number, text: string] {
  const { text, sections, eol } = phpt;
  const section = findSection(phpt, 'SKIPIF');
  if (!section) {
    const below = sections.find(({ name }) => !ABOVE_GUARD.includes(name));
    return [below?.start ?? text.length, `--SKIPIF--${eol}${asGuard(statement)}${eol}`];
  }

  const body = text.slice(section.body, section.end);
  const tag = /^\s*<\?php(?=\s)/i.exec(body)?.[0] ?? '';
  let head = tag;
  for (let first = tag; first; head += first) first = MUST_BE_FIRST.exec(body.slice(head.length))?.[0] ?? '';
  const restOfLine = tag ? /^[ \t]*\r?\n/.exec(body.slice(head.length))?.[0] : undefined;
  if (restOfLine !== undefined) {
    const at = head.length + restOfLine.length;
    const indent = /^[ \t]*/.exec(body.slice(at))?.[0] ?? '';
    return [section.body + at, indent + statement + eol];
  }
  return head === tag ? [section.body, asGuard(statement) + eol] : [section.body + head.length, ` ${statement}`];
}
