import { existsSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { groupBy } from '../../core/order.js';
import { count, sample } from '../../core/text/quantity.js';
import { findProject } from '../../project/find-project.js';
import { selectedTestOf } from '../../results/test-result.js';
import type { Run } from '../../store/read/run-reader.js';
import { collectFailures, explainFailures } from '../failures.js';
import { diffLines } from '../terminal/blocks.js';
import { clipped, painter, printable } from '../text.js';
import { describeVerdict } from '../words/causes.js';
import { obstaclesOf } from '../words/headline.js';
import { describeRange } from '../words/patch-words.js';
import { summaryOf } from './results.js';

/** GitHub shows this many of each level for a step, and drops the rest. */
const PER_LEVEL = 10;
const MAX_MESSAGE = 4000;

interface Annotation {
  readonly message: string;
  readonly title: string;
  readonly file?: string;
  readonly line?: number;
  readonly endLine?: number;
}

/** Workflow commands for GitHub Actions. Paths are from `workspace`, where the files are in it. */
export async function* formatAnnotations(run: Run, workspace?: string): AsyncGenerator<string> {
  const { record } = run;
  const root = findProject(record.invocation?.cwd ?? '.').root;
  const located = (path: string, from = root): string => {
    const route = workspace && existsSync(resolve(from, path)) ? relative(workspace, resolve(from, path)) : '..';
    return route.startsWith('..') || isAbsolute(route) ? path : route.replaceAll(sep, '/');
  };
  const { failures, tests } = await collectFailures(run, PER_LEVEL);
  const causes = new Map((await explainFailures(run)).map((one) => [one.test, `It ${describeVerdict(one)}.`]));
  const obstacles = [...groupBy(obstaclesOf(record), ({ message }) => message)].map(([message, all]): Annotation => {
    const cells = all.flatMap(({ cell }) => cell ?? []);
    return { message, title: cells.length > 0 ? `${sample(cells)} did not finish` : 'phpmatrix' };
  });
  const failed = [...groupBy(failures, ({ test }) => test)].map(([test, ways]): Annotation => {
    const accounts = ways.flatMap((way) => [
      `${way.cells.join(', ')}:${way.diff?.startsWith(summaryOf(way)) ? '' : ` ${summaryOf(way)}`}`,
      ...diffLines(way.diff ?? way.mem, painter(false)),
    ]);
    const title = `${test} ${ways[0]?.status} in ${sample(ways.flatMap(({ cells }) => cells))}`;
    const message = [causes.get(test), ...accounts].filter(Boolean).join('\n');
    const file = ways[0]?.file ?? (test.endsWith('.phpt') ? selectedTestOf(test) : undefined);
    return { message, title, ...(file && { file: located(file), line: ways[0]?.line ?? 1 }) };
  });
  yield* commands('error', [...obstacles, ...failed], obstacles.length + tests);

  for (const [level, kind] of [
    ['warning', 'notRun'],
    ['notice', 'partlyRun'],
  ] as const) {
    const changed = Object.entries(record.patch ?? {}).flatMap(([php, patch]) => {
      const source = record.cells.find((cell) => cell.php === php)?.source ?? '';
      return patch[kind].map((range): Annotation => {
        const file = located(range.path, isAbsolute(source) ? source : root);
        return {
          message: `This change ${describeRange(range).replace(/^compiled/, 'was compiled')}.`,
          title: 'Patch coverage',
          file,
          line: range.from,
          endLine: range.to,
        };
      });
    });
    yield* commands(level, changed, changed.length);
  }
}

function* commands(level: string, annotations: readonly Annotation[], total: number): Generator<string> {
  const shown = annotations.slice(0, total > PER_LEVEL ? PER_LEVEL - 1 : PER_LEVEL);
  const rest = { title: 'phpmatrix', message: `${count(total - shown.length, `more ${level}`)}: see the job summary.` };
  for (const { message, ...properties } of total > shown.length ? [...shown, rest] : shown) {
    const list = Object.entries(properties).map(([name, value]) => `${name}=${encoded(String(value), /[%\n:,]/g)}`);
    yield `::${level} ${list.join(',')}::${encoded(clipped(message, MAX_MESSAGE), /[%\n]/g)}\n`;
  }
}

function encoded(text: string, special: RegExp): string {
  return printable(text).replace(special, encodeURIComponent);
}
