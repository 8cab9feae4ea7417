import { posix } from 'node:path';
import { packageVersion } from '../../core/files/package-files.js';
import { byName, byNumber, groupBy } from '../../core/order.js';
import type { FileCoverage } from '../../coverage/file-coverage.js';
import { branchesOn, type Coverage, totalsOf } from '../../coverage/model.js';
import type { Ratio } from '../../results/schemas/coverage.js';
import { element, MAX_HITS, openTag, XML_DECLARATION } from './xml.js';

/** Cobertura's coverage-04: a package for each folder, and a class for each file. */
export function* formatCobertura(coverage: Coverage, time: number): Generator<string> {
  const { lines, branches } = totalsOf(coverage.values());
  const totals = {
    ...ratesOf([...coverage.values()]),
    ...{ 'lines-covered': lines.hit, 'lines-valid': lines.found },
    ...{ 'branches-covered': branches.hit, 'branches-valid': branches.found },
  };
  yield `${XML_DECLARATION}${openTag('coverage', { ...totals, version: packageVersion(), timestamp: time })}\n`;
  yield '<sources><source>.</source></sources>\n<packages>\n';
  for (const [folder, files] of groupBy(byName(coverage), ([path]) => posix.dirname(path))) {
    yield `${openTag('package', { name: folder, ...ratesOf(files.map(([, file]) => file)) })}<classes>\n`;
    for (const [path, file] of files) {
      const body = element('methods', {}, methodsOf(file)) + element('lines', {}, linesOf(file));
      yield `${element('class', { name: posix.basename(path), filename: path, ...ratesOf([file]) }, body)}\n`;
    }
    yield '</classes></package>\n';
  }
  yield '</packages>\n</coverage>\n';
}

function methodsOf({ functions }: FileCoverage): string {
  const methods = byName(functions).map(([name, { line, count }]) => {
    const rates = { 'line-rate': Number(count > 0), 'branch-rate': Number(count > 0), complexity: 0 };
    const start = element('line', { number: line, hits: Math.min(count, MAX_HITS), branch: false });
    return `\n${element('method', { name, signature: '', ...rates }, element('lines', {}, start))}`;
  });
  return methods.join('');
}

function linesOf(file: FileCoverage): string {
  const lines = byNumber(file.lines).map(([number, count]) => {
    const { hit, found } = branchesOn(file, number);
    const conditions = found > 0 ? `${Math.floor((hit * 100) / found)}% (${hit}/${found})` : undefined;
    return `\n${element('line', { number, hits: Math.min(count, MAX_HITS), branch: found > 0, 'condition-coverage': conditions })}`;
  });
  return lines.join('');
}

function ratesOf(files: readonly FileCoverage[]): Record<string, number> {
  const { lines, branches } = totalsOf(files);
  const rate = ({ hit, found }: Ratio): number => (found === 0 ? 1 : Math.floor((hit * 10_000) / found) / 10_000);
  return { 'line-rate': rate(lines), 'branch-rate': rate(branches), complexity: 0 };
}
