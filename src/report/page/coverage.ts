import { functionReach } from '../../analysis/untested.js';
import { byName, byNumber } from '../../core/order.js';
import type { FileCoverage } from '../../coverage/file-coverage.js';
import { branchesOn, totalsOf } from '../../coverage/model.js';
import type { Pattern, Reach } from '../../coverage/reach.js';
import { readImplementations, readReach } from '../../store/read/coverage-reader.js';
import type { Run } from '../../store/read/run-reader.js';
import { readSources } from '../../store/sources.js';
import { readable } from '../text.js';
import { Buckets, type ChunkWriter } from './chunks.js';
import type { Chunks, ClassCounts, FileDetail, FileSummary, SourceSummary } from './data.js';
import { readEntries } from './entries.js';
import { PlatformLineFinder } from './platform-lines.js';

/** Writes all that the page shows of one source's coverage. `at` is the source's position. */
export async function writeCoverage(
  run: Run,
  php: string,
  at: number,
  chunks: ChunkWriter<Chunks>,
): Promise<SourceSummary> {
  const { coverage, reach } = await readReach(run, php);
  const sources = await readSources(run.folder, php, 'code');
  const buckets = new Buckets<FileDetail>(chunks, `code-${at}`);
  const finder = new PlatformLineFinder(reach, run.record.cells);
  const entries = await readEntries(run, php);
  const files: FileSummary[] = [];
  const all = noLines();
  for (const [path, file] of byName(coverage)) {
    const content = sources.get(path);
    const text = content && readable(content).replaceAll('\\x0d\n', '\n');
    const lines = byNumber(reach.files.get(path) ?? new Map<number, Pattern>());
    const classes = noLines();
    for (const [, pattern] of lines) for (const counts of [classes, all]) counts[reach.classOf(pattern)]++;
    finder.add(path, lines, text);
    const chunk = await buckets.add({ path, text, entries: entries.get(path), ...linesOf(file, lines, reach) });
    files.push({ path, chunk, totals: totalsOf([file]), classes });
  }
  await buckets.flush();
  await chunks.write(`coverage-${at}`, files);
  const platforms = finder.finish();
  await chunks.write(`platforms-${at}`, platforms);
  const functions = functionReach(await readImplementations(run, php, coverage), coverage);
  await chunks.write(
    `functions-${at}`,
    functions.filter(({ calls, unreached }) => calls === 0 || unreached > 0),
  );
  return {
    ...{ php, cells: reach.cells, totals: totalsOf(coverage.values()), classes: all },
    shapeConflicts: platforms.shapeConflicts.length,
    untested: functions.filter(({ calls }) => calls === 0).length,
  };
}

function noLines(): ClassCounts {
  return { everywhere: 0, some: 0, conditional: 0, never: 0 };
}

function linesOf(
  file: FileCoverage,
  lines: readonly [number, Pattern][],
  reach: Reach,
): Pick<FileDetail, 'patterns' | 'lines'> {
  const distinct = [...new Set(lines.map(([, pattern]) => pattern))];
  const positions = new Map(distinct.map((pattern, at) => [pattern, at]));
  return {
    patterns: distinct.map((one) => ({
      compiled: one.compiled,
      ran: one.ran,
      shapes: one.shapes,
      kind: reach.classOf(one),
    })),
    lines: lines.map(([line, pattern]) => {
      const { hit, found } = branchesOn(file, line);
      return [line, positions.get(pattern) ?? 0, file.lines.get(line) ?? 0, hit, found];
    }),
  };
}
