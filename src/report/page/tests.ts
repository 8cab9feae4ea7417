import { groupBy } from '../../core/order.js';
import { count } from '../../core/text/quantity.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { ARTEFACTS, selectedTestOf } from '../../results/test-result.js';
import { isFailure } from '../../results/test-status.js';
import type { ResultTable } from '../../store/read/result-table.js';
import type { Run } from '../../store/read/run-reader.js';
import { readSources } from '../../store/sources.js';
import { summaryOf } from '../export/results.js';
import { artefactText, explainFailures } from '../failures.js';
import { clipped, printable, readable } from '../text.js';
import { causeGroups } from '../words/causes.js';
import { reproCommands } from '../words/command-line.js';
import { Buckets, type ChunkWriter } from './chunks.js';
import type { Chunks, FailureGroup, Outcome, Overview, TestDetail } from './data.js';

const MAX_TEXT = 200_000;
const SHOWN_PER_CAUSE = 25;

export interface WrittenTests extends Pick<Overview, 'tests' | 'differing' | 'failures'> {
  readonly failing: number;
}

/** Writes the index of tests and their details. `onOutcome` sees each outcome that has files. */
export async function writeTests(
  run: Run,
  table: ResultTable,
  chunks: ChunkWriter<Chunks>,
  onOutcome: (test: string, outcome: Outcome) => void,
): Promise<WrittenTests> {
  const sources = await testSources(run);
  const repro = reproCommands(run.record);
  const groups = causeGroups(await explainFailures(run, table));
  const causes = new Map(
    groups.flatMap(({ title, notes, tests }) => {
      const cause = [title.replace(/^(1 test|Each of [\d,]+ tests)/, 'It'), ...notes];
      return tests.map((test) => [test, cause] as const);
    }),
  );
  const buckets = new Buckets<TestDetail>(chunks, 'tests');
  const index = {
    names: table.tests.map(printable),
    titles: [] as string[],
    statuses: [] as string[],
    ms: [] as number[],
  };
  const failed = new Map<string, FailureGroup['tests'][number]>();
  let differing = 0;
  for (const test of table.tests) {
    const results = table.resultsOf(test);
    const outcomes = await outcomesOf(run, results);
    const texts = [...groupBy(sources, ({ files }) => files.get(selectedTestOf(test)))].flatMap(([text, all]) =>
      text === undefined ? [] : [{ php: all.map(({ php }) => php), text }],
    );
    const ms = results.map((result) => result?.ms ?? null);
    await buckets.add({ repro: repro(test), cause: causes.get(test), sources: texts, outcomes, ms });
    index.titles.push(/^--TEST--.*\n(.{0,200})/.exec(texts[0]?.text ?? '')?.[1] ?? '');
    index.statuses.push(table.codesOf(test));
    index.ms.push(Math.max(0, ...ms.map((one) => one ?? 0)));
    if (outcomes.some(({ status }) => status !== outcomes[0]?.status)) differing++;
    for (const outcome of outcomes)
      if (outcome.status !== 'passed' && outcome.status !== 'skipped') onOutcome(printable(test), outcome);
    const bad = outcomes.filter(({ status }) => isFailure(status));
    if (bad[0])
      failed.set(test, {
        test: printable(test),
        cells: bad.flatMap(({ cells }) => cells).sort((a, b) => a - b),
        gist: gistOf(bad[0]),
      });
  }
  await buckets.flush();
  await chunks.write('tests', { ...index, starts: buckets.starts });

  const unexplained = { title: `${count(failed.size, 'test')} failed`, notes: [], tests: [...failed.keys()] };
  const failures = (groups.length > 0 || failed.size === 0 ? groups : [unexplained]).map(({ tests, ...group }) => ({
    ...group,
    total: tests.length,
    tests: tests.slice(0, SHOWN_PER_CAUSE).flatMap((test) => failed.get(test) ?? []),
  }));
  return { tests: table.tests.length, differing, failures, failing: failed.size };
}

/** Most tests are the same in every source, and are then held once. */
async function testSources({ folder, record }: Run): Promise<{ php: string; files: Map<string, string> }[]> {
  const sources: { php: string; files: Map<string, string> }[] = [];
  for (const php of new Set(record.cells.map((cell) => cell.php))) {
    const files = new Map<string, string>();
    for (const [name, content] of await readSources(folder, php, 'tests')) {
      const text = clipped(readable(content).replaceAll('\\x0d\n', '\n'), MAX_TEXT);
      files.set(name, sources.map((other) => other.files.get(name)).find((known) => known === text) ?? text);
    }
    sources.push({ php, files });
  }
  return sources;
}

/** Cells that gave the same result and output are one outcome. Failures come first. */
async function outcomesOf(run: Run, results: readonly (TestResult | undefined)[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const [cell, result] of results.entries()) {
    if (!result) continue;
    const { test, status } = result;
    const outcome: { -readonly [Key in keyof Outcome]: Outcome[Key] } = {
      cells: [cell],
      status,
      reason: result.reason && printable(result.reason),
    };
    for (const kind of status === 'passed' || status === 'skipped' || status === 'missing' ? [] : ARTEFACTS) {
      const text = await artefactText(run, run.record.cells[cell]?.id ?? '', test, kind);
      outcome[kind] = text && clipped(text, MAX_TEXT);
    }
    const same = outcomes.find((other) =>
      (['status', 'reason', ...ARTEFACTS] as const).every((key) => other[key] === outcome[key]),
    );
    if (same) same.cells.push(cell);
    else outcomes.push(outcome);
  }
  return outcomes.sort((a, b) => Number(isFailure(b.status)) - Number(isFailure(a.status)));
}

/** The reason, or else the first line that the test printed wrongly. */
function gistOf(outcome: Outcome): string {
  const wrong = outcome.reason ? undefined : /^\d+\+ ?(.*\S.*)/m.exec(outcome.diff ?? '')?.[1];
  return (wrong ?? summaryOf(outcome)).slice(0, 200);
}
