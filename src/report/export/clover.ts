import { posix } from 'node:path';
import { byName, byNumber, groupBy } from '../../core/order.js';
import type { FileCoverage } from '../../coverage/file-coverage.js';
import { branchesOn, type Coverage, totalsOf } from '../../coverage/model.js';
import { element, MAX_HITS, openTag, XML_DECLARATION } from './xml.js';

/** Clover's XML, with a package for each folder. */
export function* formatClover(coverage: Coverage, time: number, name: string): Generator<string> {
  const seconds = Math.floor(time / 1000);
  const folders = groupBy(byName(coverage), ([path]) => posix.dirname(path));
  yield `${XML_DECLARATION}${openTag('coverage', { generated: seconds, clover: '3.2.0' })}\n`;
  const totals = metricsOf([...coverage.values()], { packages: folders.size, files: coverage.size });
  yield `${openTag('project', { timestamp: seconds, name })}\n${totals}\n`;
  for (const [folder, files] of folders) {
    const metrics = metricsOf(
      files.map(([, file]) => file),
      { files: files.length },
    );
    yield `${openTag('package', { name: folder })}\n${metrics}\n`;
    // Some readers take the name for the path.
    for (const [path, file] of files)
      yield `${element('file', { name: path, path }, metricsOf([file]) + linesOf(file))}\n`;
    yield '</package>\n';
  }
  yield '</project>\n</coverage>\n';
}

function linesOf(file: FileCoverage): string {
  const starts = groupBy(byName(file.functions), ([, { line }]) => line);
  const lines = byNumber(file.lines).flatMap(([num, hits]) => {
    const methods = (starts.get(num) ?? []).map(([name, { count }]) =>
      element('line', { num, type: 'method', name, signature: name, count: Math.min(count, MAX_HITS) }),
    );
    const { hit, found } = branchesOn(file, num);
    // Clover knows two-way conditions only. As in Istanbul's files, these are the branches taken and not taken.
    const kind = found > 0 ? { type: 'cond', truecount: hit, falsecount: found - hit } : { type: 'stmt' };
    return [...methods, element('line', { num, count: Math.min(hits, MAX_HITS), ...kind })];
  });
  return lines.map((line) => `\n${line}`).join('');
}

function metricsOf(files: readonly FileCoverage[], more: Readonly<Record<string, number>> = {}): string {
  const { lines, functions, branches } = totalsOf(files);
  return element('metrics', {
    ...{ statements: lines.found, coveredstatements: lines.hit },
    ...{ conditionals: branches.found, coveredconditionals: branches.hit },
    ...{ methods: functions.found, coveredmethods: functions.hit },
    elements: lines.found + branches.found + functions.found,
    coveredelements: lines.hit + branches.hit + functions.hit,
    ...{ complexity: 0, classes: 0, loc: lines.found, ncloc: lines.found },
    ...more,
  });
}
