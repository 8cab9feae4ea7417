import { open } from 'node:fs/promises';
import { unlessMissing } from '../../core/error.js';
import { bytes } from '../../core/text/quantity.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { CompilerWarning } from '../../results/schemas/source-notes.js';
import { cellPath } from '../../store/paths.js';
import type { ResultTable } from '../../store/read/result-table.js';
import { type Run, readWarnings } from '../../store/read/run-reader.js';
import { printable, readable } from '../text.js';
import { extensionsOfCell, shellCommand } from '../words/command-line.js';
import type { ChunkWriter } from './chunks.js';
import type { CellDetail, Chunks, LogName, Outcome, PageFinding } from './data.js';

const MAX_LOG_BYTES = 4_000_000;
/** The line that sums up a report of a sanitizer, of valgrind, or of a debug build's allocator. */
const REPORTS = [
  /SUMMARY: \w+Sanitizer: .*/,
  /ERROR: \w+Sanitizer: .*/,
  /\S+:\d+:\d+: runtime error: .*/,
  /Total \d+ memory leaks? detected/,
  /Freeing 0x\w+ \(\d+ bytes\)/,
];

/** What the tests of each cell showed, beyond their status. */
export class Findings {
  readonly reports = new Map<number, PageFinding[]>();
  readonly expected = new Map<number, PageFinding[]>();

  add(test: string, { cells, status, reason, out = '', mem }: Outcome): void {
    const file = (list: Map<number, PageFinding[]>, text: string): void => {
      for (const cell of cells) {
        if (!list.has(cell)) list.set(cell, []);
        list.get(cell)?.push({ test, text: text.slice(0, 300) });
      }
    };
    if (status === 'xfailed' || status === 'xleaked') file(this.expected, reason ?? status);
    const report =
      REPORTS.map((pattern) => pattern.exec(out)?.[0]).find(Boolean) ?? /^==\d+== (\S.*)/m.exec(mem ?? '')?.[1];
    if (report || status === 'leaked') file(this.reports, report ?? status);
  }
}

export async function writeCells(
  run: Run,
  table: ResultTable,
  findings: Findings,
  chunks: ChunkWriter<Chunks>,
): Promise<void> {
  const { cells, invocation } = run.record;
  const warnings = await Promise.all(cells.map(({ id }) => readWarnings(run, id)));
  for (const [at, cell] of cells.entries()) {
    const logs: LogName[] = [];
    for (const name of ['build', 'tests'] as const) {
      const text = await endOfLog(cellPath(run.folder, cell.id, `${name}.log`));
      if (text) await chunks.write(`log-${at}-${name}`, text);
      if (text) logs.push(name);
    }
    const peers = cells.flatMap((other, n) =>
      other.php === cell.php && warnings[n] ? [{ ...other, warnings: warnings[n] }] : [],
    );
    await chunks.write(`cell-${at}`, {
      shell: shellCommand(cell.id, invocation, invocation?.cwd ?? '.', extensionsOfCell(cell.id, run.record)),
      warnings: warnings[at] && rarestFirst(warnings[at], peers),
      reports: findings.reports.get(at) ?? [],
      expected: findings.expected.get(at) ?? [],
      logs,
      ms: table.timesIn(at),
    });
  }
}

function rarestFirst(
  own: readonly CompilerWarning[],
  peers: readonly (CellRecord & { readonly warnings: readonly CompilerWarning[] })[],
): CellDetail['warnings'] {
  const keyOf = ({ file, line, message }: CompilerWarning): string => `${file}:${line}:${message}`;
  const known = peers.map(({ arch, warnings }) => ({ arch, keys: new Set(warnings.map(keyOf)) }));
  const all = new Set(known.map(({ arch }) => arch)).size;
  const marked = own.map((warning) => {
    const archs = [...new Set(known.filter(({ keys }) => keys.has(keyOf(warning))).map(({ arch }) => arch))];
    return { ...warning, message: printable(warning.message), only: archs.length < all ? archs : undefined };
  });
  return marked.sort((a, b) => (a.only?.length ?? all) - (b.only?.length ?? all));
}

async function endOfLog(path: string): Promise<string | undefined> {
  const file = await unlessMissing(open(path));
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    const skipped = Math.max(0, size - MAX_LOG_BYTES);
    const { buffer } = await file.read(Buffer.alloc(size - skipped), 0, size - skipped, skipped);
    // Older runners overwrite a progress line in place.
    const text = readable(Buffer.from(buffer.toString('latin1').replace(/(?<=^|\n)[^\n]*\r(?!\n)/g, ''), 'latin1'));
    return skipped > 0 ? `… the first ${bytes(skipped)} are only in the run's folder\n${text}` : text;
  } finally {
    await file.close();
  }
}
