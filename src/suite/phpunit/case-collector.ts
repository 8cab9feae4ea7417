import type { Case } from '../command/cases.js';
import { caseName } from '../command/cases.js';
import { shortPaths } from '../command/junit.js';
import type { ListedCase } from './batches.js';
import type { Issue, PhpunitRecord } from './records.js';
import { outcomeOf } from './records.js';

/** What the processes of one suite share. */
export interface CaseSink {
  readonly suite: string;
  /** Whether a case is this process's to report. Others may run in it too. */
  readonly owns: (one: ListedCase) => boolean;
  readonly onListed: (cases: readonly ListedCase[]) => void;
  readonly report: (test: string, one: Case) => Promise<void>;
  /** For a result that no listed case stands for. */
  readonly reportExtra: (test: string, one: Case) => Promise<void>;
}

/** Turns the records of one process into results, and knows what it was doing when it ended. */
export class CaseCollector {
  readonly #sink: CaseSink;
  /** By class and name. Several may share both. */
  readonly #waiting = new Map<string, ListedCase[]>();
  readonly #listed: ListedCase[] = [];
  /** Whether these count as failures is for its exit code to confirm. */
  readonly #held: [ListedCase, readonly Issue[], Partial<Case>][] = [];
  readonly #ended = new Set<ListedCase>();
  #failOn: readonly string[] = [];
  #running: ListedCase | undefined;
  #entered: string | undefined;
  #last: ListedCase | undefined;
  stage: 'silent' | 'loading' | 'running' | 'finished' = 'silent';
  hasEvents = false;
  /** Whether anything failed in it, its own or not. */
  hasFailure = false;
  /** The last case that did not pass, at which a project may have it stop. */
  stopper: ListedCase | undefined;

  constructor(sink: CaseSink) {
    this.#sink = sink;
  }

  get listed(): readonly ListedCase[] {
    return this.#listed;
  }

  /** Its own cases that it has not got through. */
  get open(): ListedCase[] {
    return this.#listed.filter((one) => !this.#ended.has(one) && this.#sink.owns(one));
  }

  async read(record: PhpunitRecord): Promise<void> {
    switch (record[0]) {
      case 'hello':
        [this.stage, this.hasEvents, this.#failOn] = ['loading', record[2], record[3]];
        return;
      case 'class':
        for (const name of record[4]) this.#list(record[1], name, record[1] ? record[2] : name, record[3]);
        return;
      case 'listed':
        this.stage = 'running';
        return this.#sink.onListed(this.#listed);
      case 'finished':
        this.stage = 'finished';
        return;
      case 'enter':
        [this.#entered, this.#last] = [record[1], undefined];
        return;
      case 'start':
        this.#running = this.#find(record[1], record[2]);
        return;
      case 'end': {
        const [, className, name, ms, line, issues] = record;
        const one = this.#find(className, name);
        this.#running = undefined;
        // PHPUnit 9 makes up a case for a class's tear-down that throws.
        if (!one) return issues.some(([kind]) => kind === 'failed') ? this.#extra(className, name, issues) : undefined;
        return this.#end(one, issues, { ms, line: line ?? undefined });
      }
      case 'whole':
        for (const one of this.#unendedIn(record[1])) await this.#end(one, [[record[2], record[3]]]);
        return;
      case 'extra':
        return this.#extra(record[1], record[2], [[record[3], record[4]]]);
    }
  }

  /** Reports what was held back. An issue is a failure only if PHPUnit did not end as a success. */
  async close(succeeded: boolean): Promise<void> {
    for (const [one, issues, rest] of this.#held.splice(0)) {
      this.hasFailure ||= !succeeded;
      if (this.#sink.owns(one))
        await this.#report(one, { ...outcomeOf(issues, succeeded ? [] : this.#failOn), ...rest });
    }
  }

  /** Fails whatever a process that was cut short was in the middle of. Gives those of its cases. */
  async blame(failure: Omit<Case, 'name'>): Promise<ListedCase[]> {
    const rest = this.#entered === undefined ? [] : this.#unendedIn(this.#entered);
    // A case in a process of its own is announced only when it has ended.
    const guilty = this.#running ? [this.#running] : this.#last ? rest.slice(0, 1) : rest;
    for (const one of guilty) {
      this.#ended.add(one);
      if (this.#sink.owns(one)) await this.#report(one, failure);
    }
    if (guilty.length > 0 || !this.#last) return guilty;
    await this.#sink.reportExtra(this.#nameOf(this.#last.className, 'tearDownAfterClass'), { ...failure, name: '' });
    return [this.#last];
  }

  #list(className: string, name: string, file: string, isWhole: boolean): void {
    const twins = this.#waiting.get(`${className}::${name}`) ?? [];
    const test = this.#nameOf(className, name) + (twins.length > 0 ? ` (${twins.length + 1})` : '');
    const path = shortPaths(file);
    const one = { test, className, name, isWhole, file: /^[^/].*\.\w+$/.test(path) ? path : undefined };
    this.#waiting.set(`${className}::${name}`, [...twins, one]);
    this.#listed.push(one);
  }

  #find(className: string, name: string): ListedCase | undefined {
    return this.#waiting.get(`${className}::${name}`)?.find((one) => !this.#ended.has(one));
  }

  #unendedIn(className: string): ListedCase[] {
    return this.#listed.filter((one) => one.className === className && !this.#ended.has(one));
  }

  async #end(one: ListedCase, issues: readonly Issue[], rest: Partial<Case> = {}): Promise<void> {
    this.#ended.add(one);
    this.#last = one;
    const outcome = outcomeOf(issues);
    if (outcome.status !== 'passed') this.stopper = one;
    this.hasFailure ||= outcome.status === 'failed';
    if (outcome.status !== 'failed' && issues.some(([kind]) => this.#failOn.includes(kind)))
      this.#held.push([one, issues, rest]);
    else if (this.#sink.owns(one)) await this.#report(one, { ...outcome, ...rest });
  }

  #extra(className: string, name: string, issues: readonly Issue[]): Promise<void> {
    const outcome = outcomeOf(issues, this.#failOn);
    this.hasFailure ||= outcome.status === 'failed';
    return this.#sink.reportExtra(this.#nameOf(className, name), { ...outcome, name });
  }

  #report({ test, name, file }: ListedCase, outcome: Omit<Case, 'name'>): Promise<void> {
    return this.#sink.report(test, { ...outcome, name, file });
  }

  #nameOf(className: string, name: string): string {
    return caseName(this.#sink.suite, { group: className.replaceAll('\\', '/'), name: shortPaths(name) });
  }
}
