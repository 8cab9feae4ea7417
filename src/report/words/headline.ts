// The words for how a run went, which every format shares.

import { count, percent, sample, share } from '../../core/text/quantity.js';
import type { CoverageTotals, Gate } from '../../results/schemas/coverage.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { failureCount } from '../../results/test-status.js';
import { endingOfRun, isAllSkipped, isFinished, isIdleShard } from '../../results/verdict.js';
import { describeNothingRan } from './nothing-ran.js';

export interface Headline {
  readonly tone: 'good' | 'bad' | 'doubtful';
  readonly word: 'PASSED' | 'FAILED' | 'INCOMPLETE' | 'INTERRUPTED' | 'NOTHING WAS TESTED';
  /** What follows the word, with its punctuation. */
  readonly rest: string;
  readonly note?: string;
}

/** What keeps a run from being green, and is not a test's result. */
export interface Obstacle {
  readonly cell?: string;
  readonly title: string;
  readonly message: string;
}

export function headlineOf(record: RunRecord, failingTests: number): Headline {
  const ending = endingOfRun(record);
  const { cells, gate, baseline, shard, gaps = [] } = record;
  const some = (amount: number): string =>
    amount === cells.length && amount === 1 ? '1 cell' : `${amount} of ${count(cells.length, 'cell')}`;
  const failing = `${count(failingTests, 'test')} failed in ${some(cells.filter(({ counts }) => failureCount(counts) > 0).length)}`;
  if (record.nothingRan) {
    const note = describeNothingRan(record.nothingRan, record.cells).join('\n');
    return { tone: 'bad', word: 'NOTHING WAS TESTED', rest: ': every test was skipped', note };
  }
  if (ending === 'incomplete' || ending === 'interrupted') {
    const unfinished = cells.filter((cell) => !isFinished(cell)).length;
    const stopped = unfinished > 0 ? `${some(unfinished)} did not finish` : 'the run did not end';
    const own = cells.length === 0 ? 'every cell was left out' : stopped;
    const what = gaps.length > 0 ? [...gaps, ...(unfinished > 0 ? [stopped] : [])].join('; ') : own;
    const rest = `: ${what}${failingTests > 0 ? `, and ${failing}` : ''}`;
    return { tone: 'bad', word: ending === 'interrupted' ? 'INTERRUPTED' : 'INCOMPLETE', rest };
  }
  if (isIdleShard(record))
    return { tone: 'doubtful', word: 'NOTHING WAS TESTED', rest: ': the other shards have all the work' };
  const idle = cells.filter(isAllSkipped).map(({ id }) => id);
  const excused = cells.reduce((sum, cell) => sum + (cell.excused ?? 0), 0);
  const unreached = cells.reduce((sum, { affected }) => sum + (affected?.leftOut ?? 0), 0);
  const bailed = cells.reduce((sum, cell) => sum + (cell.bailed ?? 0), 0);
  const notes = [
    unreached > 0 &&
      `Left out, as no change reaches them: ${count(unreached, 'test')}${cells.length > 1 ? ' over all cells' : ''}`,
    bailed > 0 && `Not run after the first failure: ${count(bailed, 'test')}`,
    shard && shard.parts.length < shard.of && `This is only shard ${shard.parts.join()} of ${shard.of}`,
    idle.length > 0 && `${unreached > 0 ? 'No test ran' : 'Every test was skipped'} in ${sample(idle, 6)}`,
    excused > 0 && `Not counted, as known${baseline ? ' or in the baseline' : ''}: ${count(excused, 'failure')}`,
  ];
  const note = notes.filter(Boolean).join('. ') || undefined;
  if (ending === 'failed') {
    const reasons = [failingTests > 0 && failing, gate?.passed === false && describeGate(gate)].filter(Boolean);
    return { tone: 'bad', word: 'FAILED', rest: `: ${reasons.join(', and ')}`, note };
  }
  if (idle.length === cells.length && unreached > 0)
    return {
      tone: 'doubtful',
      word: 'NOTHING WAS TESTED',
      rest: ': no change reaches a test that these cells run',
      note: notes[0] || undefined,
    };
  if (idle.length === cells.length)
    return { tone: 'doubtful', word: 'NOTHING WAS TESTED', rest: ': every test was skipped' };
  return { tone: 'good', word: 'PASSED', rest: ` in ${count(cells.length - idle.length, 'cell')}`, note };
}

export function describeGate({ minimum, of, lines, passed }: Gate): string {
  const all = Object.entries(lines);
  if (all.length === 0) return `there is no coverage to hold against --fail-under ${minimum}`;
  const figures = all.map(
    ([php, ratio]) => `${ratio.found === 0 ? 'all' : percent(ratio)}${all.length > 1 ? ` (${php})` : ''}`,
  );
  return `${figures.join(', ')} of the ${of} ran, ${passed ? 'and' : 'but'} ${minimum}% must`;
}

/** A tracefile need not have functions or branches. */
export function describeTotals({ lines, functions, branches }: CoverageTotals): string {
  const others = Object.entries({ functions, branches }).filter(([, { found }]) => found > 0);
  return [
    `${percent(lines)} of lines (${share(lines)})`,
    ...others.map(([name, ratio]) => `${percent(ratio)} of ${name}`),
  ].join(', ');
}

/** A format that has only tests needs an entry for each of these, or it would show green. */
export function obstaclesOf({ cells, status, gate, gaps = [], nothingRan }: RunRecord): Obstacle[] {
  const obstacles: Obstacle[] = cells
    .filter((cell) => !isFinished(cell))
    .map(({ id, error, status: state }) => ({
      cell: id,
      title: 'the cell finishes',
      message: error
        ? [error.message, error.hint].filter(Boolean).join('\n')
        : `the cell ${state === 'running' ? 'was still running' : 'was cancelled'}`,
    }));
  if (gaps.length > 0) obstacles.push({ title: 'every shard is there once', message: gaps.join('\n') });
  if (nothingRan) {
    const message = ['nothing was tested: every test was skipped', ...describeNothingRan(nothingRan, cells)].join('\n');
    obstacles.push({ title: 'some test runs', message });
  }
  if (status === 'incomplete' && obstacles.length === 0) {
    obstacles.push({
      title: 'the run finishes',
      message: cells.length === 0 ? 'every cell was left out' : 'the run did not end',
    });
  }
  return gate?.passed === false
    ? [...obstacles, { title: 'coverage is high enough', message: describeGate(gate) }]
    : obstacles;
}
