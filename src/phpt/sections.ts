/** Offsets into a test's text: of its `--NAME--` line, of the line after that, and of the next section. */
export interface Section {
  readonly name: string;
  readonly start: number;
  readonly body: number;
  readonly end: number;
}

/** A .phpt file. Its text has one character for each byte, so that edits keep whatever encoding it has. */
export interface Phpt {
  readonly text: string;
  readonly sections: readonly Section[];
  /** The line ending of its first line. */
  readonly eol: string;
}

/** Finds sections as run-tests.php does: a line that starts with `--NAME--`, where only LF ends a line. */
export function parsePhpt(content: Buffer): Phpt {
  const text = content.toString('latin1');
  const headers = [...text.matchAll(/(?<=^|\n)--([_A-Z]+)--[^\n]*\n?/g)];
  const sections = headers.map(({ 0: line, 1: name = '', index }, position) => ({
    name,
    start: index,
    body: index + line.length,
    end: headers[position + 1]?.index ?? text.length,
  }));
  return { text, sections, eol: /^[^\n]*\r\n/.test(text) ? '\r\n' : '\n' };
}

/** The runner allows an empty section to come again, and the last one counts. */
export function findSection({ sections }: Phpt, name: string | RegExp): Section | undefined {
  return sections.findLast((section) => (typeof name === 'string' ? section.name === name : name.test(section.name)));
}

export function bodyOf(phpt: Phpt, name: string): string | undefined {
  const section = findSection(phpt, name);
  return section && phpt.text.slice(section.body, section.end);
}

/** The file, with the bytes from `start` to `end` replaced. */
export function spliced({ text }: Phpt, start: number, end: number, replacement: string): Buffer {
  return Buffer.from(text.slice(0, start) + replacement + text.slice(end), 'latin1');
}
