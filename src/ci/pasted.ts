// Undoes what terminals, CI systems, mail and issue trackers do to a runner's output.

const TIMESTAMP = /^(?:[^\t]*\t[^\t]*\t)?\ufeff?\[?\d{4}-\d\d-\d\dT[\d:.]+Z\]? ?/;
/** Colour codes, also as they look once a browser or a pager has shown them. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape codes are what it is for
const COLOUR = /(?:\x1b|␛|\ufffd|\^\[)\[[\d;]*[A-Za-z]|\[[01](?:;\d+)?m/g;
const BREAK = /<br ?\/?>|<\/(?:li|p|summary)>/gi;
const TAG =
  /<\/?(?:pre|code|details|summary|blockquote|strong|em|b|i|p|[uo]l|li|span|div|tt|samp)(?: [^<>]{0,200})?>/gi;
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', nbsp: ' ', '#39': "'" };
/** Quotation marks of mail and Markdown, and the bullet, number or box of a list. */
const MARGIN = /^(?:[ \t]*>)*[ \t]*(?:(?:[-*+•]|\d{1,3}\.) +(?:\[[ xX]\] +)?)?/;
/** A path that a terminal or a mail program has broken over lines. */
const BROKEN_PATH = /\[[\w./@+-]{0,300}(?:\n[\w./@+-]{0,300}){1,6}\]/g;

/** The lines as they were printed, without colours and timestamps. */
export function plainLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(COLOUR, '').replace(TIMESTAMP, '').replaceAll('\u00a0', ' ').trimEnd());
}

/** The same, and without margins, Markdown or HTML. */
export function unmarkedLines(text: string): string[] {
  const lines = plainLines(withoutComments(text).replace(BREAK, '\n')).map((line) =>
    line
      .replace(TAG, '')
      .replace(/&(lt|gt|amp|quot|nbsp|#39);/g, (_, name: string) => ENTITIES[name] ?? '')
      .replace(/\\(?=[[\]_*])|\*\*|`+/g, (mark, at: number) => (mark === '\\' && isWindowsPath(line, at) ? mark : ''))
      .replace(MARGIN, '')
      .replace(TIMESTAMP, '')
      .replace(/^["“'](.*)["”'][.,]?$/, '$1')
      .trim(),
  );
  const mended = (broken: string): string => {
    const whole = broken.replaceAll('\n', '');
    return whole.endsWith('.phpt]') ? whole : broken;
  };
  return lines.join('\n').replace(BROKEN_PATH, mended).split('\n');
}

/** An issue form's comments, which begin a line. One that is never closed is taken for a test's output. */
export function withoutComments(text: string): string {
  return text.replace(/^[ \t]*<!--(?:(?!\.phpt).){0,2000}?-->/gms, (comment) => comment.replace(/[^\n]/g, ''));
}

/** There a backslash parts folders, and escapes nothing. */
function isWindowsPath(line: string, at: number): boolean {
  return /\\[A-Za-z]/.test(line) && line[at + 1] === '_';
}
