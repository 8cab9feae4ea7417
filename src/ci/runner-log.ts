// Reads what run-tests.php prints, after a CI system has had its way with it.

const LABEL = '(?:X?FAIL|X?LEAK|WARN|PASS|SKIP|BORK)';
/** At the start of the line, after a CI system's prefix, or after a progress line that nothing erased. */
const RESULT = new RegExp(`(?:^|[\\s\\]])(${LABEL}(?:&${LABEL})*) (.*)$`);
const SUMMARY = /(?:^|\s)((?:EXPECTED )?[A-Z]+) TEST SUMMARY$/;
const TIMESTAMP = /^(?:[^\t]*\t[^\t]*\t)?\ufeff?\[?\d{4}-\d\d-\d\dT[\d:.]+Z\]? ?/;
/** Colour codes, also as they look once a browser or a pager has shown them. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape codes are what it is for
const COLOUR = /(?:\x1b|␛|\ufffd|\^\[)\[[\d;]*[A-Za-z]|\[[01](?:;\d+)?m/g;

/** The lines as they were printed, without colours and timestamps. */
export function plainLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(COLOUR, '').replace(TIMESTAMP, '').replaceAll('\u00a0', ' ').trimEnd());
}

/** The paths of the failed tests, or `undefined` if the lines are not a log. */
export function failuresInLog(lines: readonly string[]): string[] | undefined {
  const failed = new Set<string>();
  /** A redirected test is logged under its driver's folder, where there is no such file. */
  const redirected = new Set<string>();
  const log = { recognised: false, inBlock: false, summary: '', label: '', via: false };
  for (const line of lines) {
    // A test's own output, shown by --show-diff and the like, may look like anything.
    const block = /(?:^|\s)={8}([A-Z]+)={8}$/.exec(line)?.[1];
    if (block) log.inBlock = block !== 'DONE';
    const heading = SUMMARY.exec(line)?.[1];
    if (heading || /={40}$/.test(line)) Object.assign(log, { summary: heading ?? '', label: '', inBlock: false });
    if (block || log.inBlock) continue;
    log.recognised ||= /Number of tests +:/.test(line);

    // A title may span lines, so a label waits for its path.
    const [, label = log.label, rest = line] = (log.summary ? undefined : RESULT.exec(line)) ?? [];
    const path = pathIn(rest);
    log.label = path ? '' : label;
    if (!path || (!label && !log.summary) || /(^|\s)TEST \d+\/\d+ \[[^\]]*\]$/.test(rest)) continue;
    log.recognised = true;
    const fails = log.summary ? /^(FAILED|BORKED|LEAKED)$/.test(log.summary) : /(^|&)(FAIL|LEAK|BORK)/.test(label);
    if (fails) (log.via ? redirected : failed).add(path);
    log.via = fails && log.summary !== '' && /(^|\s)via \[/.test(line);
  }
  return log.recognised ? [...failed].filter((path) => !redirected.has(path)) : undefined;
}

/** The last `[….phpt]` of a line, whose title and path may both hold brackets. */
function pathIn(text: string): string | undefined {
  const end = text.lastIndexOf('.phpt]');
  if (end < 0) return undefined;
  for (let at = end, depth = 0; at >= 0; at--) {
    depth += Number(text[at] === ']') - Number(text[at] === '[');
    if (depth < 0) return text.slice(at + 1, end + '.phpt'.length);
  }
  return undefined;
}
