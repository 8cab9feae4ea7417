import { posix } from 'node:path';
import { TEST_DIR } from '../../engine/layout.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { TEST_STATUSES } from '../../results/test-status.js';
import type { Logged, Observed, RecordedStatus } from './test-outcome.js';
import { resultOf, withRecord } from './test-outcome.js';

const MAX_REASON = 500;
const RESULT_LINE = /^((?:X?FAIL|X?LEAK|WARN|PASS|SKIP|BORK)(?:&[A-Z]+)*) (.*)$/s;

export interface PlacedResult {
  readonly result: TestResult;
  /** The path in the tree of the .phpt file beside which the runner wrote this test's artefacts. */
  readonly place: string;
}

/** A test's path in a line of the log, and the text around it. */
interface Mention {
  readonly place: string;
  readonly before: string;
  readonly after: string;
}

/**
 * Accounts for every selected test. Statuses come only from the runner's `-W` records. Reasons come from its log,
 * which tests can write to, and which may arrive before or after the record.
 */
export class ResultCollector {
  readonly #names: ReadonlyMap<string, string>;
  readonly #prefix: string;
  readonly #unreported: Set<string>;
  readonly #observed = new Map<string, Observed>();
  readonly #begun = new Set<string>();
  readonly #awaitingLog = new Map<string, RecordedStatus>();
  readonly #logged = new Map<string, Logged>();
  #openLine = '';
  #summarised = false;
  #excused = false;
  #redirected = false;

  /** `names` maps each selected test's path in the tree to its name in results. The log's paths start in `folder`. */
  constructor(names: ReadonlyMap<string, string>, folder = '') {
    this.#prefix = folder && `${folder}/`;
    this.#names = names;
    this.#unreported = new Set(names.keys());
  }

  /** Whether the runner reached its closing summary. */
  get finished(): boolean {
    return this.#summarised;
  }

  /** Whether a test that the runner holds against the run was reported as skipped. */
  get excused(): boolean {
    return this.#excused;
  }

  get unreported(): string[] {
    return [...this.#unreported].map((path) => this.#nameOf(path));
  }

  /** The tests that have started a script, and have no verdict. */
  get running(): string[] {
    return [...this.#begun].filter((path) => this.#unreported.has(path)).map((path) => this.#nameOf(path));
  }

  /** Whether a test has stood for others, of which no list says whether all were run. */
  get redirected(): boolean {
    return this.#redirected;
  }

  /** Takes a line from the runner's `-W` file or from the supervisor. */
  readRecord(line: string): PlacedResult[] {
    const [kind = '', ...fields] = line.split('\t');
    if (kind === 'START') this.#begun.add(inTree(fields[0]));
    if (['END', 'REPORT', 'CLEAN'].includes(kind)) this.#observe(kind, fields);
    if (['START', 'END', 'REPORT', 'CLEAN'].includes(kind)) return [];

    // A redirected test is recorded as "# driver: shared", and its driver is not recorded at all.
    const [, driver, shared] = /^# (.+?\.phpt): (.+)$/.exec(fields[0] ?? '') ?? [];
    const path = inTree(driver ?? fields[0]);
    if (!this.#unreported.delete(path) && !(shared && this.#names.has(path))) return [];
    this.#redirected ||= shared !== undefined;
    const place = shared ? posix.join(posix.dirname(path), posix.basename(shared)) : path;
    const test = shared ? `${this.#nameOf(path)}#${this.#nameOf(inTree(shared))}` : this.#nameOf(path);
    const status = TEST_STATUSES.find((known) => known !== 'missing' && known.toUpperCase() === kind);
    const earlier = this.#settle(place);
    // A status from a newer runner, which we cannot vouch for, is never green.
    if (!status)
      return [
        ...earlier,
        { place, result: { test, status: 'borked', reason: `unknown status ${kind}`, ending: { kind: 'broken' } } },
      ];
    this.#awaitingLog.set(place, { test, status });
    return this.#logged.has(place) ? [...earlier, ...this.#settle(place)] : earlier;
  }

  /** Takes a line of the runner's log. */
  readLog(raw: string): PlacedResult[] {
    // Older runners overwrite a progress line in place.
    const line = raw.replace(/^(TEST \d+\/\d+ \[[^\r]*\r| *\r)+/, '');
    if (/^(Number of tests|No tests were run)/.test(line)) this.#summarised = true;
    // A broken guard's output stands where the title would, and may span lines.
    const text = RESULT_LINE.test(line) ? line : this.#openLine && `${this.#openLine} ${line.trim()}`;
    const [, label, rest = ''] = RESULT_LINE.exec(text) ?? [];
    if (!label) return [];
    const found = this.#findPlace(rest);
    this.#openLine = found ? '' : text.slice(0, MAX_REASON);
    if (!found) return [];
    const extra = found.after
      .trim()
      .replace(/^(reason:|X(FAIL|LEAK) REASON:)\s*/, '')
      .replace(/^\(warn: (.*)\)$/, '$1');
    const reason = label === 'BORK' ? [extra, found.before.trim()].filter(Boolean).join(': ') : extra;
    this.#logged.set(found.place, { label, reason: reason.slice(0, MAX_REASON) });
    return this.#settle(found.place);
  }

  /** Gives the results whose log line never came. */
  close(): PlacedResult[] {
    return [...this.#awaitingLog.keys()].flatMap((place) => this.#settle(place));
  }

  #observe(kind: string, fields: readonly string[]): void {
    const path = inTree(fields[kind === 'END' ? 3 : 1]);
    this.#observed.set(path, withRecord(this.#observed.get(path) ?? {}, kind, fields));
  }

  /** Finds "[path] " in a line whose title and reason may hold brackets too. */
  #findPlace(text: string): Mention | undefined {
    let fallback: Mention | undefined;
    for (const { index } of text.matchAll(/\.phpt\] /g)) {
      const end = index + '.phpt'.length;
      for (
        let start = text.lastIndexOf(' [', end);
        start >= 0;
        start = start > 0 ? text.lastIndexOf(' [', start - 1) : -1
      ) {
        const path = text.slice(start + 2, end);
        const found = {
          place: path.startsWith('/') ? inTree(path) : this.#prefix + path,
          before: text.slice(0, start),
          after: text.slice(end + 1),
        };
        if (this.#names.has(found.place)) return found;
        // A redirected test is logged under a path that was never selected.
        fallback ??= found;
      }
    }
    return fallback;
  }

  #settle(place: string): PlacedResult[] {
    const verdict = this.#awaitingLog.get(place);
    if (!verdict) return [];
    const [logged, observed] = [this.#logged.get(place), this.#observed.get(place)];
    for (const pending of [this.#awaitingLog, this.#logged, this.#observed]) pending.delete(place);
    const result = resultOf(verdict, logged, observed);
    this.#excused ||= verdict.status === 'borked' && result.status === 'skipped';
    return [{ place, result }];
  }

  #nameOf(path: string): string {
    return this.#names.get(path) ?? path;
  }
}

function inTree(path = ''): string {
  return path.startsWith(`${TEST_DIR}/`) ? path.slice(TEST_DIR.length + 1) : path;
}
