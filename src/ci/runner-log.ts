// Reads what run-tests.php prints, whole or in pieces.

import { groupBy } from '../core/order.js';
import type { LoggedFailures } from './found.js';

const LABEL = '(?:X?FAIL|X?LEAK|WARN|PASS|SKIP|BORK)';
/** At the start of the line, after a CI system's prefix, or after a progress line that nothing erased. */
const RESULT = new RegExp(`(?:^|[\\s\\]])(${LABEL}(?:&${LABEL})*):?(?! REASON:)(?: (.*))?$`);
const FAILING = /(^|&)(FAIL|LEAK|BORK)/;
const SUMMARY = /(?:^|\s)((?:EXPECTED )?[A-Z]+) TEST SUMMARY$/;
const FAILURE_LIST = /^(FAILED|BORKED|LEAKED)$/;
/** No prefix of a CI system is mere words. */
const LABEL_IN_TITLE = new RegExp(`^(?!${LABEL})[A-Za-z ,']+ ${LABEL} `);
const ELLIPSIS = /^[[(<]?(\.{3}|…|snip|truncated)/i;
const CUT_PATH = /\[[^[\]]*$/;
const MARKER = /(?:^|\s)={8}([A-Z]+)={8}$/;
const RULE = /={20}$/;
const START = /(?:^|\s)(TIME START \d|Running selected tests\.|PHP_SAPI +:)/;
const COUNT = /(?:^|\s)(Number of tests|Tests (?:failed|borked|leaked)) *: *(\d+)/;
const PROGRESS = /(^|\s)TEST \d+\/\d+ \[[^\]]*\]$/;
/** How the entries of the summaries that list no failures look. */
const NO_FAILURE = /X(FAIL|LEAK) REASON|\] +\(warn: |\] reason: |\(\d+\.\d+ s\) /;

/** One start of the runner: the failures that it counts, and those that it names. */
interface Round {
  counted: number;
  /** Where that line is lost, a borked test must not stand in for a failed one. */
  countsBorked?: boolean;
  readonly named: Set<string>;
}

/** `undefined` if the lines are not from a log. */
export function failuresInLog(all: readonly string[]): LoggedFailures | undefined {
  const { lines, isDoubtful } = withoutOutput(all);
  const titles = new Map<string, string>();
  /** A redirected test is logged under its driver's folder, where there is no such file. */
  const redirected = new Set<string>();
  const borked = new Set<string>();
  /** The paths whose lines say what became of them. */
  const explained = new Set<string>();
  const rounds: Round[] = [];
  // Among the results of a whole run, a line without a label is only the rest of something else.
  const takesBare = !lines.some(
    (line) => line.includes('.phpt]') && /^(PASS|SKIP)$/.test(RESULT.exec(line)?.[1] ?? ''),
  );
  let uncounted = new Set<string>();
  let [isNewRound, isListOpen, isListCut] = [true, false, false];
  const log = { recognised: false, begun: false, summary: '', hasTitlesOnly: false, label: '', via: false };

  for (const [at, line] of lines.entries()) {
    const heading = SUMMARY.exec(line)?.[1];
    if (heading || RULE.test(line)) {
      isListCut ||= isListOpen && heading !== undefined;
      isListOpen = FAILURE_LIST.test(heading ?? '');
      Object.assign(log, { summary: heading ?? '', hasTitlesOnly: heading && isWholeSummary(lines, at), label: '' });
      continue;
    }
    if (START.test(line)) log.begun = isNewRound = true;
    const [, counter, amount] = COUNT.exec(line) ?? [];
    if (counter) {
      if (counter === 'Number of tests' || isNewRound || uncounted.size > 0) {
        rounds.push({ counted: 0, named: uncounted });
        uncounted = new Set();
        isNewRound = false;
      }
      const round = rounds.at(-1) as Round;
      if (counter !== 'Number of tests') round.counted += Number(amount);
      round.countsBorked ||= counter === 'Tests borked';
      Object.assign(log, { recognised: true, begun: log.begun && counter !== 'Tests failed', label: '', summary: '' });
      continue;
    }

    // A title may span lines, so a label waits for its path.
    const [, own, rest = own ? '' : line] = (log.hasTitlesOnly ? undefined : RESULT.exec(line)) ?? [];
    if (own || (line === '' && !log.hasTitlesOnly)) log.summary = '';
    const label = own ?? log.label;
    const path = pathIn(rest);
    log.label = path || (line === '' && !FAILING.test(label)) ? '' : label;
    if (!path) continue;
    const isBare = !label && !log.summary;
    if (NO_FAILURE.test(line) || PROGRESS.test(rest) || (!isBare && !LABEL_IN_TITLE.test(line))) explained.add(path);
    if (PROGRESS.test(rest)) continue;
    if (isBare && (!takesBare || NO_FAILURE.test(line))) continue;
    log.recognised = true;
    const fails = label ? FAILING.test(label) : isBare || FAILURE_LIST.test(log.summary);
    const isDriver = fails && !label && /(^|\s)via \[/.test(line);
    if ((label || log.summary).startsWith('BORK')) borked.add(path);
    if (fails && log.via) redirected.add(path);
    else if (fails) titles.set(path, rest);
    if (fails && !isDriver) ((label ? undefined : rounds.at(-1)?.named) ?? uncounted).add(path);
    log.via = isDriver;
  }
  if (!log.recognised) return undefined;
  // With no count to hold a few pasted lines to, any test that they mention may be one of the failures.
  const isExcerpt = rounds.length === 0 && !log.begun;
  if (isExcerpt) for (const path of otherPaths(lines, [...explained, ...titles.keys()])) titles.set(path, '');
  const [shortfall] = rounds
    .map(({ counted, countsBorked, named }) => ({
      counted,
      named: distinctTests(named).filter((path) => countsBorked || !borked.has(path)).length,
    }))
    .filter(({ counted, named }) => counted > named)
    .sort((a, b) => b.counted - a.counted);
  return {
    paths: distinctTests(new Set(titles.keys())).filter((path) => !redirected.has(path)),
    titles,
    shortfall,
    isCutOff: log.begun || (isExcerpt && (isListOpen || isListCut || isDoubtful)),
  };
}

/** The tests that are mentioned in any form, and are none of the known ones. */
function otherPaths(lines: readonly string[], known: readonly string[]): string[] {
  const byName = groupBy(known, (path) => path.split(/[^\w.@+-]/).at(-1));
  const isKnown = (path: string): boolean =>
    byName.get(path.split(/[/\\]/).at(-1))?.some((one) => one.endsWith(path) || path.endsWith(one)) === true;
  return lines
    .filter((line) => line.includes('.phpt'))
    .map((line) => line.replace(CUT_PATH, '').replaceAll('.phpt.', '.phpt '))
    .flatMap((line) => line.split(/[^\w./\\@+-]+/))
    .filter((word) => /[/\\].*\w\.phpt$/.test(word) && !isKnown(word));
}

/** The summary of borked tests has their absolute paths, and their own lines the relative ones. */
function distinctTests(paths: ReadonlySet<string>): string[] {
  const endings = (path: string): string[] => [...path.matchAll(/\//g)].map(({ index }) => path.slice(index + 1));
  return [...paths].filter((path) => !path.startsWith('/') || !endings(path).some((ending) => paths.has(ending)));
}

/**
 * A test's own output, shown by --show-diff and the like, may look like anything. Where it is cut short, the results
 * after it are the runner's again.
 */
function withoutOutput(lines: readonly string[]): { lines: string[]; isDoubtful: boolean } {
  const kept: string[] = [];
  let isDoubtful = false;
  let block: string[] | undefined;
  const abandon = (): void => {
    // No block is empty, unless it was emptied by hand. A diff numbers the lines that differ.
    isDoubtful ||= FAILING.test(RESULT.exec(block?.[0] ?? '')?.[1] ?? '');
    for (const line of block?.slice(1) ?? []) if (!/(^|\s)\d{3,}[-+] /.test(line)) kept.push(line);
  };
  for (const line of lines) {
    const marker = MARKER.exec(line)?.[1];
    if (marker && (marker !== 'DONE' || block?.some((one) => ELLIPSIS.test(one)))) abandon();
    if (marker) block = marker === 'DONE' ? undefined : [];
    else (block ?? kept).push(line);
  }
  abandon();
  return { lines: kept, isDoubtful };
}

/** In a summary that reaches its closing rule, a title may begin with a word such as PASS. */
function isWholeSummary(lines: readonly string[], heading: number): boolean {
  let labelled = 0;
  for (let at = heading + 1; at < lines.length; at++) {
    const line = lines[at] ?? '';
    if (RULE.test(line)) return true;
    const label = RESULT.exec(line)?.[1];
    if (line === '' || COUNT.test(line) || (label && (FAILING.test(label) || ++labelled > 1))) return false;
  }
  return false;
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
