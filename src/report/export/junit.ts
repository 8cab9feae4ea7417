import { posix } from 'node:path';
import { OWN_CLASS } from '../../ci/junit.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import { countsOf, selectedTestOf } from '../../results/test-result.js';
import type { Counts, TestStatus } from '../../results/test-status.js';
import { TEST_STATUSES, totalCount, zeroCounts } from '../../results/test-status.js';
import { type Run, readResults } from '../../store/read/run-reader.js';
import { type Obstacle, obstaclesOf } from '../words/headline.js';
import { type ExportedResult, exportedResults, summaryOf } from './results.js';
import { element, openTag, XML_DECLARATION, xmlText } from './xml.js';

type Kind = 'failure' | 'error' | 'skipped';

/** JUnit has no expected failure. As a skip it stays visible and fails nothing. */
const KINDS: Readonly<Partial<Record<TestStatus, Kind>>> = {
  failed: 'failure',
  leaked: 'failure',
  borked: 'error',
  missing: 'error',
  skipped: 'skipped',
  xfailed: 'skipped',
  xleaked: 'skipped',
};

/** A suite for each cell, valid against the schema of Jenkins's xUnit plugin. */
export async function* formatJunit(run: Run): AsyncGenerator<string> {
  const { cells, startedAt, finishedAt } = run.record;
  const obstacles = obstaclesOf(run.record);
  const all: Counts[] = [];
  // The record of a run that was killed is behind its results.
  for (const { id, counts } of cells) all.push(finishedAt ? counts : countsOf(await readResults(run, id)));
  const { skipped: _, ...totals } = tally(all, obstacles);
  yield `${XML_DECLARATION}${openTag('testsuites', { name: OWN_CLASS, ...totals })}\n`;

  for (const cell of cells) {
    const results = await exportedResults(run, cell);
    const own = obstacles.filter((one) => one.cell === cell.id);
    const time = seconds(results.reduce((sum, { ms = 0 }) => sum + ms, 0));
    const attributes = { name: cell.id, ...tally([countsOf(results)], own), time, timestamp: startedAt.slice(0, 19) };
    const cases = [...own.map(obstacleCase), ...results.map((result) => testCase(cell.id, result))];
    yield `${element('testsuite', attributes, `\n${propertiesOf(cell)}\n${cases.join('')}`)}\n`;
  }
  const general = obstacles.filter(({ cell }) => cell === undefined);
  if (general.length > 0) {
    const attributes = { name: OWN_CLASS, ...tally([zeroCounts()], general) };
    yield `${element('testsuite', attributes, `\n${general.map(obstacleCase).join('')}`)}\n`;
  }
  yield '</testsuites>\n';
}

function tally(
  all: readonly Counts[],
  obstacles: readonly Obstacle[],
): Record<'tests' | 'failures' | 'errors' | 'skipped', number> {
  const sum = (of: (counts: Counts) => number): number => all.reduce((total, counts) => total + of(counts), 0);
  const ofKind = (kind: Kind): number =>
    sum((counts) => TEST_STATUSES.reduce((total, status) => total + (KINDS[status] === kind ? counts[status] : 0), 0));
  return {
    tests: sum(totalCount) + obstacles.length,
    failures: ofKind('failure'),
    errors: ofKind('error') + obstacles.length,
    skipped: ofKind('skipped'),
  };
}

function propertiesOf({ source, arch, build, mode, facts }: CellRecord): string {
  const values = { source, arch, build, mode, version: facts?.version, commit: facts?.commit };
  const known = Object.entries(values).filter(([, value]) => value !== undefined);
  return element('properties', {}, known.map(([name, value]) => element('property', { name, value })).join(''));
}

function testCase(cell: string, result: ExportedResult): string {
  const { test, status, reason, ms, diff, mem } = result;
  const kind = KINDS[status];
  // Jenkins makes a package of what stands before the last dot.
  const classname = `${cell.replaceAll('.', '_')}.${posix.dirname(selectedTestOf(test)).replace(/^\.$/, 'tests').replaceAll('.', '_')}`;
  const message = status.startsWith('x') ? `expected to fail: ${summaryOf(result)}` : summaryOf(result);
  const detail = kind
    ? element(
        kind,
        { type: kind === 'skipped' ? undefined : status, message },
        xmlText([diff, mem].filter(Boolean).join('\n')),
      )
    : reason && element('system-out', {}, xmlText(reason));
  return `${element('testcase', { name: test, classname, time: ms === undefined ? undefined : seconds(ms) }, detail)}\n`;
}

function obstacleCase({ cell, title, message }: Obstacle): string {
  const error = element('error', { message: message.split('\n', 1)[0] }, xmlText(message));
  return `${element('testcase', { name: cell ? `${cell}: ${title}` : title, classname: OWN_CLASS }, error)}\n`;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
