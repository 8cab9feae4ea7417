// What a run's skipped tests lack, and the command that provides it.

import { tallyWants, type Want, type Wants, wantOf } from '../../analysis/skips/wants.js';
import { count, sample } from '../../core/text/quantity.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { isFinished } from '../../results/verdict.js';
import { type Run, readGuards, readResults } from '../../store/read/run-reader.js';
import { rerunCommand } from './command-line.js';

const SHOWN_NAMES = 6;

/** Of the tests that no cell ran. */
export async function readWants(run: Run): Promise<Wants> {
  const cells = run.record.cells.filter(isFinished);
  const wants = new Map<string, Want>();
  const ran = new Set<string>();
  for (const php of new Set(cells.some(({ counts }) => counts.skipped > 0) ? cells.map((cell) => cell.php) : [])) {
    const guards = new Map((await readGuards(run, php)).map((guard) => [guard.test, guard]));
    for (const cell of cells.filter((one) => one.php === php)) {
      for (const result of await readResults(run, cell.id)) {
        const { test, status } = result;
        if (status !== 'skipped') ran.add(test);
        const want = ran.has(test) || wants.has(test) ? undefined : wantOf({ cell, result, guard: guards.get(test) });
        if (want) wants.set(test, want);
      }
    }
  }
  return tallyWants([...wants].flatMap(([test, want]) => (ran.has(test) ? [] : [want])));
}

/** A line for each kind of want, and the command if there is one. Paths are from `cwd`. */
export function describeWants(
  { extensions, services, locales }: Wants,
  record: RunRecord,
  cwd?: string,
): { lines: string[]; command?: string } {
  const listed = (names: Wants['extensions']['names']): string =>
    sample(
      names.map(([name, tests]) => `${name} (${tests.toLocaleString('en-US')})`),
      SHOWN_NAMES,
    );
  const lines = [
    extensions.tests > 0 && `${count(extensions.tests, 'test')} for want of an extension: ${listed(extensions.names)}`,
    services.tests > 0 && `${count(services.tests, 'test')} for want of a service: ${listed(services.names)}`,
    locales > 0 && `${count(locales, 'test')} for want of a locale: a build with "packages: locales-all" has every one`,
  ].filter((line) => line !== false);
  const [ext = [], service = []] = [extensions, services].map(({ names }) => names.map(([name]) => name));
  return { lines, command: ext.length + service.length > 0 ? rerunCommand(record, { ext, service }, cwd) : undefined };
}
